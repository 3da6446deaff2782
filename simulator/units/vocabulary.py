"""The unit words that clayload knows, and what Pint calls them.

Each word has one meaning whatever its letter case, which is what makes slips safe. Left to
itself Pint reads `kn` as a knot, `mPa` as a millipascal and `ton` as a short ton.
"""

_SPELLINGS = {
    "meter": "m meter meters metre metres",
    "centimeter": "cm centimeter centimeters centimetre centimetres",
    "millimeter": "mm millimeter millimeters millimetre millimetres",
    "kilometer": "km",
    "foot": "ft foot feet '",
    "inch": 'in inch inches "',
    "yard": "yd yard yards",
    "newton": "n newton newtons",
    "kilonewton": "kn kilonewton kilonewtons",
    "meganewton": "mn",
    "force_gram": "gf",
    "force_kilogram": "kgf kp",
    "force_metric_ton": "tf tonnef",
    "force_pound": "lbf",
    "kip": "kip kips",
    "gram": "g gr",
    "kilogram": "kg",
    "metric_ton": "t mg tonne tonnes ton tons tonf",
    "pound": "lb lbs lbm pound pounds",
    "pascal": "pa pascal pascals",
    "hectopascal": "hpa",
    "kilopascal": "kpa kilopascal kilopascals",
    "megapascal": "mpa",
    "gigapascal": "gpa",
    "bar": "bar bars",
    "millibar": "mbar",
    "atmosphere": "atm",
    # Heads of water at 1000 kg/m³, as gauges' makers take it: 1 mH2O is 9.80665 kPa.
    "millimeter * kgf / liter": "mmwater",
    "centimeter * kgf / liter": "cmwater",
    "meter * kgf / liter": "mwater meterwater meterswater metrewater metreswater",
    "inch * kgf / liter": "inwater inchwater incheswater",
    "foot * kgf / liter": "ftwater footwater feetwater",
    "millimeter_Hg": "mmhg",
    "inch_Hg": "inhg",
    "psi": "psi psig psia",
    "ksi": "ksi",
    "force_pound / foot ** 2": "psf",
    "kip / foot ** 2": "ksf",
    "force_short_ton / foot ** 2": "tsf",
    "force_kilogram / centimeter ** 2": "ksc",
    "force_pound / foot ** 3": "pcf",
    "kip / foot ** 3": "kcf",
    "force_pound / foot": "plf",
    "kip / foot": "klf",
    "centimeter ** 3": "cc",
    "degree": "° deg degs degree degrees",
    "radian": "rad radian radians",
    "grade": "gon",
    "percent": "% percent",
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "week": "wk wks week weeks",
    "month": "mo month months",
    "year": "a y yr yrs year years",
}

PINT_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}

# These mean 1000 kg beside a metric length. Beside a foot they could be any of three tons.
TONS = frozenset({"t", "tf", "ton", "tons", "tonf"})
METRIC_LENGTHS = frozenset({"meter", "centimeter", "millimeter"})
CUSTOMARY_LENGTHS = frozenset({"foot", "inch", "yard"})
