"""What the words in headers, titles and status columns mean, in English, Chinese and some European languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache, reduce

from detection.formats.series import Quantity

_WORD = re.compile(r"\d+|[\u4e00-\u9fff]+|[^\W\d_\u4e00-\u9fff]+")
DATE_IN_NAME = re.compile(
    r"(?<!\d)(19|20)\d\d([-_.]?[01]\d[-_.]?[0-3]\d([-_Tt ]?\d\d[-_.:]?\d\d([-_.:]?\d\d)?[Zz]?)?|[-_.][01]\d)(?!\d)"
)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Lower-case words and numbers. `SensorID2` gives `sensor`, `id` and `2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return tuple(_WORD.findall(spaced.casefold()))


@dataclass(frozen=True)
class Terms:
    """Words of one meaning. Chinese has no spaces, so its terms are found inside longer runs."""

    latin: str
    chinese: str

    def __or__(self, other: "Terms") -> "Terms":
        return Terms(f"{self.latin}|{other.latin}", f"{self.chinese}|{other.chinese}")

    def within(self, text: str) -> bool:
        return any(re.fullmatch(self.latin, word) or re.search(self.chinese, word) for word in words(text))

    def rest(self, text: str) -> tuple[str, ...]:
        """The words of `text` that are not these terms."""
        others = (re.sub(self.chinese, "", word) for word in words(text) if not re.fullmatch(self.latin, word))
        return tuple(filter(None, others))

    def fill(self, text: str) -> bool:
        return bool(words(text)) and not self.rest(text)


TIME = Terms(
    "time|times|date|datetime|timestamp|stamp|ts|epoch|unix|unixtime|elapsed|utc|clock"
    "|zeit|uhrzeit|zeitstempel|datum|fecha|hora|heure|horodatage|ora|tempo|tiempo|temps|tijd|дата|время",
    "时间|日期|时刻",
)
TIME_OF_DAY = Terms("time|zeit|uhrzeit|hora|heure|ora|tijd|hhmm|hhmmss", "时间|时刻")
PRESSURE = Terms("pressures?|press|pres|pre|head|druck|presi[oó]n|pression|pressione|давление", "压力|水压|压强|水头")
FLOW = Terms("(in|out)?flows?|flowrate|discharge|demands?|durchfluss|caudal|d[eé]bit|portata|расход", "流量")
LEVEL = Terms("levels?|tank|depth|füllstand|pegel|nivel|niveau|livello", "液位|水位")
OTHER_MEASURE = Terms(
    "temp|temperature|temperatur|battery|batt|voltage|volts?|rssi|signal|vib|vibration|humidity|turbidity|chlorine"
    "|lat|latitude|lon|lng|longitude|elevation",
    "温度|水温|电压|电池|电量|信号|振动|浊度|余氯|经度|纬度|高程",
)
_VALUE = Terms(
    "values?|va[lr]|pv|p|readings?|measurement|measured|result|data|rate|avg|average|mean|water|raw|gauge|instantaneous"
    "|consumption|volume|wert|messwert|valor|valeur|valore",
    "监测值|测量值|采集值|数值|数据|读数|瞬时|累计|平均|用水量|值",
)
MEASURE = PRESSURE | FLOW | LEVEL | _VALUE
LOGGER = Terms(
    "id|name|tag|tagname|sensor|logger|transmitter|device|channel|meter|station|site|point|location|serial|zone|dma"
    "|node|signal|series|asset|sensorid|deviceid|loggerid|meterid|messstelle",
    "测点|监测点|站点|点位|设备|传感器|变送器|记录仪|仪表|水表|表号|通道|名称|编号|编码|位号|分区",
)
LOGGER_HEADER = LOGGER | Terms("no|nr|number|code|ref", "号")
FILLER = MEASURE | Terms("log|logger|sensor|transmitter|meter|export|recording", "测点|变送器|传感器|记录")
UNIT = Terms("units?|uom|eu|engunits?|einheit|unidad|unit[eéà]", "单位")
STATUS = Terms("status|quality|qual|flags?|qc|qf|valid|validity|state|qualität", "状态|质量|品质|标志|有效性")
COUNTER = Terms("no|nr|n|index|idx|row|record|sample|samples|seq|sequence|scan|number|unnamed|0", "序号|行号")
BAD_STATUS = Terms(
    "bad|invalid|error|err|fault|faulty|fail|failed|failure|offline|missing|nodata|disconnected|timeout|ungültig",
    "故障|无效|错误|离线|断线|中断|失败|坏",
)
GOOD_STATUS = Terms("good|ok|valid|normal|online|gut", "正常|有效|良好|在线|好")
# When a reading reached the server, or what a query asked for, rather than when it was taken.
NOT_THE_READINGS_TIME = Terms(
    "received?|recv|upload(ed)?|insert(ed)?|created?|updated?|modified|export(ed)?|ingest(ed)?|sent|server|arrival",
    "上传|上报|接收|入库|创建|更新|修改|导出|发送|写入",
)
TIME_UNITS = {
    "ns": Terms("ns|nanos|nanoseconds?", "纳秒"),
    "us": Terms("us|μs|usec|micros|microseconds?", "微秒"),
    "ms": Terms("ms|msecs?|millis|millitm|milliseconds?", "毫秒"),
    "s": Terms("s|secs?|seconds?", "秒"),
    "min": Terms("mins?|minutes?", "分钟|^分$"),
    "h": Terms("h|hrs?|hours?", "小时|^时$"),
    "d": Terms("d|days?", "^天$|^日$"),
}
_TIME_PART = reduce(
    Terms.__or__,
    TIME_UNITS.values(),
    TIME | Terms("t|year|month|local|relative|rel|of|ending|since|start", "相对|采样"),
)
# These say what is measured only when they stand alone: "Battery Road" and "Pump discharge" are places.
_ALSO_A_PLACE = Terms("head|pre|press|discharge|demands?|tank|depth|battery|signal|lat|lon|temp", "信号")
YEAR, MONTH = Terms("year|yyyy", "^年份?$"), Terms("month", "^月份?$")


def named_quantity(text: str) -> Quantity | None:
    """What a header or file name says is measured: `unknown` for a temperature or the like, None if it is silent."""
    if any(not word.isdecimal() for word in (MEASURE | OTHER_MEASURE).rest(text)):
        text = " ".join(_ALSO_A_PLACE.rest(text))
    kinds: tuple[tuple[Terms, Quantity], ...] = (
        (PRESSURE, "pressure"),
        (FLOW, "flow"),
        (OTHER_MEASURE, "unknown"),
        (LEVEL, "level"),
    )
    return next((quantity for terms, quantity in kinds if terms.within(text)), None)


def time_unit_in(header: str) -> str | None:
    return next((unit for unit, terms in TIME_UNITS.items() if terms.within(header)), None)


def names_only_a_time(header: str) -> bool:
    """True of `Hour` and `Elapsed (s)`, but not of `TS1` or `Clock Tower`."""
    return _TIME_PART.fill(header) and words(header) not in (("t",), ("s",))


def names_a_time(header: str) -> bool:
    """True of `Time (s)`, `t`, `Hour` and the like, but not of `T1` or `Flow (L/s)`."""
    if any(terms.fill(header) for terms in (YEAR, MONTH)) or TIME.within(header):
        return True
    rests = (terms.rest(header) for terms in TIME_UNITS.values())
    is_bare_letter = words(header) in (("d",), ("h",))
    return bool(words(header)) and not is_bare_letter and any(rest in ((), ("t",), ("offset",)) for rest in rests)
