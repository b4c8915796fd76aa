"""Faults of the sensors that would let the watch report a quiet network while it sees nothing."""

import numpy as np

from detection.formats.units import PA_PER_M
from detection.pressure.window import DAY_S
from detection.services import pressure_locators as locators
from detection.services.pressure import Setup
from detection.services.readings import load_readings
from networks.messages import InputError, Text
from networks.models import Network

_WRONG_UNIT = 3.0  # as a ratio; feet and metres, the closest pair that matters, differ by 3.3
_FEWEST_READINGS = 12
_NAMES_SHOWN = 8


def check_sensors(network: Network, setup: Setup, until_s: float) -> list[Text]:
    """Doubts about the last day's readings. When most sensors are nowhere near the model, there is no going on."""
    day = load_readings(network, setup.layout.pressures, quantity="pressure", from_s=until_s - DAY_S, to_s=until_s)
    usual_pa = locators.model_pressures_pa(network, setup)
    ratios = [usual_pa[name] / c.values.max() for name, c in day.items() if name in usual_pa and c.values.max() > 0]
    if ratios and not 1 / _WRONG_UNIT < np.median(ratios) < _WRONG_UNIT:
        read_m = np.median([channel.values.max() for channel in day.values()]) / PA_PER_M
        model_m = np.median(list(usual_pa.values())) / PA_PER_M
        raise InputError(
            f"The sensors read about {read_m:,.1f} m of pressure where the model has {model_m:,.1f} m. "
            "Upload the readings again with the right unit, as pressures and not as heads.",
            f"测点压力约为 {read_m:,.1f} 米，而模型为 {model_m:,.1f} 米。"
            "请用正确的单位重新上传读数（应为压力而非水头）。",
        )
    stuck = [name for name, c in day.items() if len(c.values) >= _FEWEST_READINGS and not np.ptp(c.values)]
    if not stuck:
        return []
    names = ", ".join(stuck[:_NAMES_SHOWN]) + "…" * (len(stuck) > _NAMES_SHOWN)
    return [
        Text(
            f"No change for a day at {names}. A stuck sensor shows no leak: check it and its link to SCADA.",
            f"{names} 的读数已一天没有变化。卡死的测点无法反映漏损，请检查传感器及其与 SCADA 的连接。",
        )
    ]
