import pytest

from networks.formats.text import decode

WORDS = {
    "gbk": [
        "压力",
        "水压",
        "状态",
        "废弃",
        "规格",
        "液位",
        "未知",
        "时间 流量",
        "管径 管材 壁厚",
        "球墨铸铁",
        "钢",
        "1号泵站",
        "热源厂",
        "东门",
        "φ325×8",
        "人民路",
    ],
    "cp1252": ["Süd", "Größe", "m³/h", "20 °C", "Château d'eau", "Ø110", "pressão estação", "Växjö", "£5"],
    "cp1250": ["Żeliwo", "Przepływ ciśnienie", "Łódź"],
    "cp1251": ["Датчик", "Узел", "Сталь Чугун", "Время Давление кПа", "СТАЛЬ", "ДАТЧИК ДАВЛЕНИЕ", "ТК-5 Котельная №2"],
    "cp949": ["센서", "압력", "시간 유량", "관경 재질 주철관", "강남배수지"],
    "cp932": ["圧力センサー 配水池 ダクタイル鋳鉄管 口径"],
}


@pytest.mark.parametrize(("encoding", "words"), [(name, words) for name, texts in WORDS.items() for words in texts])
def test_a_few_words_among_numbers_show_the_code_page(encoding, words):
    text = f"id,{words}\n1,2.5\n"
    assert decode(text.encode(encoding)).text == text


@pytest.mark.parametrize("words", ["编号,经度,纬度", "Süd,Straße", "Süd"])
def test_one_stray_byte_does_not_garble_utf8(words):
    assert decode(b"20 \xb0C\n" + words.encode()).text == f"20 °C\n{words}"


@pytest.mark.parametrize("words", ["Süd", "m³/h", "φ325", "Узел", "Łódź", "Iași", "Hawaiʻi", "水压"])
def test_utf8_stays_utf8(words):
    assert decode(words.encode()).text == words
