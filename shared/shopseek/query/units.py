"""Numbers and units, however they are written: `1-1/2"`, `1 1/2 in.` and `1.5 inches` are all `1.5inch`."""

import re

_SPELLINGS = {
    "inch": "\" '' in inch inches inchs",
    "foot": "' ft foot feet",
    "yard": "yd yds yard yards",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "meter": "m meter meters metre metres",
    "sqft": "sq_ft sq_feet sq_foot square_feet square_foot square_ft",
    "cuft": "cu_ft cu_feet cu cubic_feet cubic_foot cubic_ft",
    "ml": "ml milliliter milliliters millilitre millilitres",
    "liter": "l ltr liter liters litre litres",
    "gallon": "gal gals gallon gallons",
    "quart": "qt qts quart quarts",
    "oz": "oz fl_oz ounce ounces",
    "pound": "lb lbs pound pounds",
    "gram": "g gram grams",
    "kg": "kg kgs kilo kilos kilogram kilograms",
    "mb": "mb megabyte megabytes",
    "gb": "gb gig gigs gigabyte gigabytes",
    "tb": "tb terabyte terabytes",
    "volt": "v volt volts",
    "watt": "w watt watts",
    "kw": "kw kilowatt kilowatts",
    "amp": "amp amps ampere amperes",
    "mah": "mah",
    "hz": "hz hertz",
    "ghz": "ghz gigahertz",
    "mp": "mp megapixel megapixels",
    "hp": "hp horsepower horse_power",
    "btu": "btu btus",
    "psi": "psi",
    "gauge": "ga gauge guage gage awg",
    "degree": "° deg degree degrees",
    "pack": "pk pack packs count ct",
    "piece": "pc pcs piece pieces",
}
_UNITS = {spelling.replace("_", ""): unit for unit, known in _SPELLINGS.items() for spelling in known.split()}
_FACTORS = [
    ("foot", 12, "inch"),
    ("cm", 10, "mm"),
    ("meter", 100, "cm"),
    ("liter", 1000, "ml"),
    ("kg", 1000, "gram"),
    ("pound", 16, "oz"),
    ("tb", 1000, "gb"),
    ("kw", 1000, "watt"),
]
LENGTHS = frozenset({"inch", "foot", "mm", "cm"})

_FRACTION = r"\d{1,2}/(?:16|32|64|[2348])(?!\d)"
NUMBER = rf"\d{{1,2}}[- ]+{_FRACTION}|{_FRACTION}|\d{{1,3}}(?:,\d{{3}})+(?:\.\d+)?(?!\d)|\d+[.,]\d+|(?<![\w.])\.\d+|\d+"
UNIT = "|".join(
    re.escape(spelling).replace("_", r"\.? ?")
    for spelling in sorted(" ".join(_SPELLINGS.values()).split(), key=len, reverse=True)
)


def unit_named(spelling: str) -> str:
    return _UNITS[spelling.replace(".", "").replace(" ", "")]


def plain_number(written: str) -> str:
    """For anything that `NUMBER` matches. Whole numbers keep their leading zeros, because they may be codes."""
    if written.isdigit():
        return written
    if "/" in written:
        *whole, above, below = map(int, re.findall(r"\d+", written))
        return _shortest(sum(whole) + above / below) if above < below else re.sub("[- ]+", "-", written)
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", written) or written.count(",") + written.count(".") > 1
    return _shortest(float(written.replace(",", "" if grouped else ".")))


def equivalents(number: str, unit: str) -> list[str]:
    """The same quantity in neighbouring units: 3 meter is also `300cm`."""
    if "/" in number:
        return []
    smaller = [_shortest(float(number) * factor) + small for large, factor, small in _FACTORS if unit == large]
    return smaller + [_shortest(float(number) / factor) + large for large, factor, small in _FACTORS if unit == small]


def _shortest(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")
