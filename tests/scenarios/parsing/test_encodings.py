import pytest

from scenarios.parsing.encodings import decode_text

WESTERN = [
    "angle: 30°\n",
    "time (µs),Ia\n",
    "Estação de Medição",
    "Überstrom; Prüfgröße",
    "défaut à la terre",
    "a – b “c”",
    "# señal",
    "rated\u00a05 A",
]
CHINESE = ["时间,电流\n", "虚构变电站,QR7", "angle: 30°\n", "time (μs)", "# 测试用例", "A相"]
RUSSIAN = ["ПС Небывалая,QR7", "Время;Ток фазы А", "1,Iвс,,,A", "Осциллограмма,0"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(text, "cp1252") for text in WESTERN]
    + [(text, "gbk") for text in CHINESE]
    + [(text, page) for text in RUSSIAN for page in ("cp1251", "cp866")],
)
def test_a_legacy_code_page_is_recognised(text, encoding):
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_with_or_without_a_mark(encoding):
    text = "time (µs),电流\n0,−1\n"
    assert decode_text(text.encode(encoding)) == text


def test_a_named_encoding_overrides_the_guess_but_not_a_mark():
    assert decode_text("Prąd".encode("cp1250"), "cp1250") == "Prąd"
    assert decode_text("Prąd".encode("utf-16"), "cp1250") == "Prąd"


@pytest.mark.parametrize(
    ("encoding", "message"),
    [("utf-8", "line 2 is not utf-8"), ("klingon", "unknown encoding"), ("hex", "unknown")],
)
def test_a_wrong_encoding_is_named(encoding, message):
    with pytest.raises(ValueError, match=message):
        decode_text(b"a\n\xe9\n", encoding)


def test_a_stray_byte_spoils_only_itself():
    assert decode_text("30° Überstrom, 5 µs ".encode() + b"\xe9") == "30° Überstrom, 5 µs \ufffd"
