"""Telling code pages apart by the characters that site records use most, and by alphabets.

A few bytes decode in several of them, and a header is too short for general statistics.
"""

import re

_SIMPLIFIED = (
    "的一是不了在有这中大为上个国以要时来用到作地于出就分对成会可主发年动同工也能下过子产种面而方后多定"
    "行学法所得经十三之进着等部度家电力里如水化高自二理起小物现实加量都两体制机当使点从业本去把性好应开"
    "合还因由其些然前外天四日那平形相全表间样与关各重新线内数正心反明看原又利比或但质气第向道变条只没结"
    "解建月公无系很情最代通并提直程展五果料象员位入常文总次品式活设及管特件长求老头基资边流路级少图山统"
    "接知较将组见计别手角期根运指几九区强放决西被干做必先回则任取据处南给色光门即保北造百规热七海口东导"
    "器压志金增阶油术极交受联六共收证改清再采转更单风切打白速带安场身车例具万每目至达积示声报完类八离华"
    "名确才科张信马节话米整空元况今集温传土许步群广石记需段研界拉林且究观越装影算低持音书布复容须际验连"
    "断深难近矿千周素技备半青省列约支般感便往历市构称太准精值号率维划选标写存候快效斯院查江型按格易置层"
    "片始状厂京识适属圆包火调满县局照参红细引该铁首底液随失推竖隧拱顶腰脚肩仰墙侧左右衬砌环监测预警沉降"
    "移荷载孔隙围岩钢筋混凝轴频模读序编注态初支喷射锚杆盾粘黏软砂埋径站桩井洞口盒仪感弦振累剪试项例湖河"
    "州港桥街沪深圳津杭苏武汉宁都庆估校核校钟秒刻差"
)
_TRADITIONAL = (
    "時間測點壓應變溫監鐵頂側襯環載鋼軸頻讀數編號備註記錄儀計傳圍預報沈驗試項線區斷徑樁臺台灣捷運潛"
    "觀結構東場廠縣車橋標準電狀態單稱積"
)
_KOREAN = (
    "이의가는을를에서로고하지기사자시일대리도수한정부전인상구어나아제스장적보주소조원동성공연화경신계위"
    "개관문비유미치용방중내명실선호분간날짜측압력토온변터널천단벽우좌바닥링센값번하철역응침초월년면굴착"
    "복라닝점현재평균최결과예울산강남북교량물질층심깊거"
)
_JAPANESE = (
    "日時付刻間年月測定計点値圧土温度水位天端側壁左右覆工変応力荷重番号備考経過観地下鉄隧道坑内外部断面"
    "予解析粘性東京大阪線区トンネルセグメリクサーひずみのとにをはがデタ"
)
_COMMON = {
    "gb18030": frozenset(_SIMPLIFIED),
    "cp950": frozenset(_SIMPLIFIED + _TRADITIONAL),
    "cp949": frozenset(_KOREAN),
    "euc_jp": frozenset(_JAPANESE),
}
_SIGNS = frozenset("（）：，、。；－℃°με²³　")
EAST_ASIAN = tuple(_COMMON)


def familiar_code_page(sample: bytes) -> str | None:
    """Return the one code page in which most of a sample's foreign characters are common ones."""
    shares = {}
    for codec, common in _COMMON.items():
        text = sample.decode(codec, errors="replace")
        foreign = [char for char in text if not char.isascii() and char not in _SIGNS]
        hits = sum(char in common for char in foreign)
        shares[codec] = hits / len(foreign) if hits > 1 else 0
    best, second = sorted(shares, key=shares.__getitem__, reverse=True)[:2]
    return best if shares[best] > max(0.55, shares[second] + 0.2) else None


# The letters beyond ASCII in French, German, Spanish and Catalan, Portuguese, Italian, the Nordic
# languages, Icelandic and Faroese, Dutch, and Finnish and Estonian.
_WESTERN = (
    *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúñüàèòïç", "áàâãçéêíóôõú", "àèéìòù"),
    *("åäæöøéü", "áðéíóúýþæöø", "éèëïöü", "äöüõšž"),
)
# Likewise in Polish, Czech, Slovak, Hungarian, Croatian and Slovene, and Romanian.
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_WORD = re.compile(
    rb"(?<![A-Za-z0-9\x80-\xff])[A-Za-z\x8a-\x8f\x9a-\x9f\xa3\xa5\xaa\xaf\xb3\xb9\xba\xbc-\xff]{2,}"
)
_SAME_IN_ALL_LATIN = frozenset("äéóöüßÄÉÓÖÜ")  # Windows-1250, 1252, 1254 and 1257
_SIGNS_IN_WORDS = "ªº³¹¿£¥¯¼½¾×÷"
# How Central European words look in Windows-1252, as "kN/m³" and "ºC" do not.
_MISREAD = re.compile(
    # ł, ą, ż, ľ and ş become signs,
    r"[³¹]\w|[aeouyó]³|\w[¿¾]|^[£¯¥¼]\w\w|^¿(?-i:[a-z])\w+[^\Waeos]|[^n]º\w|^º[aeit]|\ufffd"
    # and č, ě, ř, ć, ę, ń, ś, ő, ű, ă and ţ become letters where no Western language has them.
    r"|^[èìù][aeiou]|è[aiou]|èn[yaá]|ì\w|[bmpv]ì|[kpt]øe[bdcjklsz]|øez|[aeiouyœ]æ$|ê[bdgkz]|êp[^e]"
    r"|ñ(?![aeiouáéíóú])|œ[^ui]|õ$|yû|ã[^oesi]|[ct]þ|þie",
    re.IGNORECASE,
)


def is_central_european(sample: bytes) -> bool:
    """Return whether a sample has words that are nonsense in Windows-1252, but not in 1250."""
    words = {word for word in _WORD.findall(sample) if re.search(rb"[A-Za-z]", word)}
    odd = [word for word in words if not _is_western(word.decode("cp1252", errors="replace"))]
    return bool(odd) and _has_alphabet(b"".join(odd).decode("cp1250", errors="replace"), _CENTRAL)


def _is_western(word: str) -> bool:
    letters = "".join(letter for letter in word if letter not in _SIGNS_IN_WORDS)
    return not _MISREAD.search(word) and _has_alphabet(letters, _WESTERN)


def _has_alphabet(text: str, alphabets: tuple[str, ...]) -> bool:
    letters = {letter for letter in text.lower() if not letter.isascii()}
    return any(letters <= set(alphabet) for alphabet in alphabets)


def may_be_misread(name: str) -> bool:
    """Return whether a name that was decoded as Windows-1252 may be in another code page.

    Spelling cannot always tell: Latvian Rīga comes out as Rîga, and Cyrillic ПК12 as ÏÊ12.
    """
    letters = {char for char in name if char.isalpha() and char not in "ªºµ"}
    foreign = {char for char in letters if not char.isascii()}
    return bool(foreign) and (foreign == letters or not foreign <= _SAME_IN_ALL_LATIN)
