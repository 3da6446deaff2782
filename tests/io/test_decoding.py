import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.errors import CaseError
from simulator.io.decoding import decode
from simulator.readings import ReadOptions, read_series

TEXT = '"Date","Crown (tf/m²)"\n2024-03-01,12.5\n'


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_usual_encodings_need_no_option(codec):
    assert decode(TEXT.encode(codec)) == TEXT


@pytest.mark.parametrize(
    "text",
    [
        'unit_weight = "19 kN/m³"',
        'surcharge = "10 kN/m²"\n',
        'friction_angle = "24°"\n',
        "T (°C),µm,±\n",
        "x = 24 # °",
        "# the ring’s crown\n",
        "# mesuré\n",
        "Température;Größe;Déformée;Pressão\n",
        "# rings 1–4, “east”\n",
    ],
)
def test_western_text_is_not_taken_for_japanese(text):
    assert decode(text.encode("cp1252")) == text


@pytest.mark.parametrize(
    "text",
    [
        'cover = "２５ m"\n',
        "日時,土圧(kPa)\n",
        "日,値\n",
        'name = "トンネル"\n',
        "T(℃)\n",
        "土圧A,1\n",
    ],
)
def test_shift_jis(text):
    assert decode(text.encode("cp932")) == text


def test_other_code_pages_are_guessed_or_named():
    text = "Дата измерения;Давление на обделку тоннеля;Примечание\n"
    assert decode(text.encode("cp1251")) == text
    assert decode("Łuk".encode("cp1250"), "windows-1250") == "Łuk"


def test_a_mark_outranks_the_option():
    assert decode(codecs.BOM_UTF8 + "m³".encode(), "windows-1252") == "m³"


def test_utf8_cut_inside_its_last_character_stays_utf8():
    assert decode("土圧,天端".encode()[:-1]).startswith("土圧,天")


@pytest.mark.parametrize("encoding", ["klingon", "hex", "unicode_escape", "", "a\0", "utf-8"])
def test_an_encoding_that_is_unknown_or_does_not_fit_is_named(encoding):
    with pytest.raises(CaseError) as error:
        decode(TEXT.encode("cp1252"), encoding)
    assert error.value.problems[0].field == "encoding"


@pytest.mark.parametrize("data", [bytes(range(256)) * 4, bytes(100)])
def test_binary_data_is_refused(data):
    with pytest.raises(CaseError, match="binary"):
        decode(data)


@given(st.binary(max_size=200))
def test_any_bytes_give_text_or_a_case_error(data):
    try:
        text = decode(data)
    except CaseError:
        return
    assert len(text) <= len(data)


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("gbk", 'name = "上海盾构区间"\n'),
        ("gbk", "时间,左侧墙应力(MPa)\n"),
        ("gbk", "日期,压力\n"),
        ("big5", "時間,頂拱壓力,溫度(℃)\n"),
        ("cp949", "날짜,천단 토압(kPa)\n"),
        ("euc_jp", "日時,天端土圧\n"),
    ],
)
def test_east_asian_code_pages_are_told_apart_by_their_words(codec, text):
    assert decode(text.encode(codec)) == text


def test_a_guess_between_them_is_refused():
    with pytest.raises(CaseError, match="encoding cannot be told"):
        decode('name = "鞍钡脖睬"\n'.encode("gbk"))


@pytest.mark.parametrize(
    "name",
    ["Szyb północny", "Łuk", "Ciśnienie", "Spąg", "Ostění", "Příčný řez", "Gyűrű", "Ľavá stena"],
)
def test_central_european_names_are_told_by_their_spelling(name):
    assert decode(f"Name\n{name}\n".encode("cp1250")) == f"Name\n{name}\n"


@pytest.mark.parametrize(
    "name",
    [
        "Søndre løp",
        "Cœur de pièce",
        "São João",
        "¿Qué año?",
        "Così",
        "Fjarðarheiði",
        "10³kPa",
        "Nº 3",
    ],
)
def test_western_names_stay_western(name):
    assert decode(f"Name\n{name}\n".encode("cp1252")) == f"Name\n{name}\n"


@pytest.mark.parametrize(
    ("name", "codec", "is_noted"),
    [("Sağ", "cp1254", True), ("Rīga", "cp1257", True), ("Süd", "cp1252", False)],
)
def test_a_gauges_name_is_never_garbled_in_silence(name, codec, is_noted):
    data = f"Date,{name} (kPa)\n2024-03-01,12.5\n2024-03-02,13\n".encode(codec)
    assert any("encoding" in note for note in read_series(data, "a.csv").notes) == is_noted
    told = read_series(data, "a.csv", ReadOptions(encoding=codec))
    assert (told.name, any("encoding" in note for note in told.notes)) == (name, False)
