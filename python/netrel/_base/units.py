"""Units of time and length, and the rates made of them, as people write them in a column's title.

netrel counts in hours and kilometres, and its year has 8,760 hours.
"""

import re
from collections.abc import Collection
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from netrel._base.errors import InputError

HOURS_A_YEAR = 8760


class Unit(NamedTuple):
    """`scale` times hours to the power `time` times kilometres to the power `length`."""

    scale: Fraction
    time: int = 0
    length: int = 0

    def measures_like(self, other: "Unit") -> bool:
        return (self.time, self.length) == (other.time, other.length)

    def convert(self, value: float, to: "Unit") -> float:
        """The `value` in another unit. Dividing last makes 90 minutes exactly 1.5 hours."""
        ratio = self.scale / to.scale
        return value if ratio == 1 else value * ratio.numerator / ratio.denominator


ONE = Unit(Fraction(1))
HOUR = Unit(Fraction(1), time=1)
KILOMETRE = Unit(Fraction(1), length=1)
MILLIMETRE = Unit(Fraction(1, 10**6), length=1)
PER_YEAR = Unit(Fraction(1, HOURS_A_YEAR), time=-1)
PER_KM_AND_YEAR = PER_YEAR._replace(length=-1)

_HOURS = {
    "s sec secs second seconds": Fraction(1, 3600),
    "min mins minute minutes": Fraction(1, 60),
    "h hr hrs hour hours": Fraction(1),
    "d day days": Fraction(24),
    "wk week weeks": Fraction(168),
    "mo month months": Fraction(HOURS_A_YEAR, 12),
    "a y yr yrs year years annum": Fraction(HOURS_A_YEAR),
}
_KILOMETRES = {
    "mm millimetre millimetres millimeter millimeters": Fraction(1, 10**6),
    "cm": Fraction(1, 10**5),
    "m metre metres meter meters": Fraction(1, 1000),
    "km kms kilometre kilometres kilometer kilometers": Fraction(1),
    "in inch inches": Fraction(254, 10**7),
    "ft foot feet": Fraction(3048, 10**7),
    "kft": Fraction(3048, 10**4),
    "yd yard yards": Fraction(9144, 10**7),
    "mi mile miles": Fraction(1609344, 10**6),
    "nmi": Fraction(1852, 1000),
}
# These say what is counted, as in "failures/yr", and scale nothing.
_COUNTED = (
    "f fail failure failures fault faults outage outages break breaks burst bursts cut cuts "
    "occ occurrence occurrences event events int interruptions n no #"
)
_UNITS = {
    **{word: Unit(scale, time=1) for words, scale in _HOURS.items() for word in words.split()},
    **{word: Unit(km, length=1) for words, km in _KILOMETRES.items() for word in words.split()},
    **dict.fromkeys(_COUNTED.split(), ONE),
    **dict.fromkeys(["%", "percent", "pct"], Unit(Fraction(1, 100))),
    **dict.fromkeys(["fit", "fits"], Unit(Fraction(1, 10**9), time=-1)),
    "fpmh": Unit(Fraction(1, 10**6), time=-1),
    "ppm": Unit(Fraction(1, 10**6)),
    "million": Unit(Fraction(10**6)),
    "billion": Unit(Fraction(10**9)),
}
_INVERSE = re.compile(r"\^?\(?[-\u2212]1\)?(?![\d.])")
_FACTOR = re.compile(
    rf"[\s_.*·\u00d7()-]*+(?:(?P<over>/|per(?![a-z]))|(?:10\^|1e)(?P<power>-?\d\d?)"
    rf"|(?P<number>[1-9]\d{{0,11}})|(?P<word>[a-z]+|[%#])(?P<inverse>{_INVERSE.pattern})?|\Z)"
)
# East Asian keyboards type wide brackets.
_PLAIN_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_IN_BRACKETS = re.compile(r"([^(\[]+)[(\[](.+)[)\]]\s*", re.DOTALL)
# A unit may begin after a separator, at a slash, at a capital, or right after a few common stems.
_START_OF_UNIT = re.compile(
    r"(?i:[\s_,]+in[\s_]+)|[\s_,-]+|(?=[/%])|(?<=[a-z])(?=[A-Z])|(?i:(?<=mt[tb][fr])|(?<=length))"
)
# No unit is longer than this, and trying every suffix of a long title would take quadratic time.
_MOST_CHARACTERS = 200


@lru_cache(maxsize=1024)
def unit_in(text: str) -> Unit | None:
    """The unit in `km`, `f/yr.km`, `per 100 km per year` or `h^-1`, or None if it is not known.

    Everything after the first slash or "per" divides, since that is what "1/km yr" means to those
    who write it.
    """
    text = normalize("NFKC", re.sub(r"(?<=10)(?=[⁰¹²³⁴-⁹⁻])", "^", text)).casefold().strip()
    text = text.replace("\u2212", "-").removeprefix("in ")
    scale, time, length = ONE
    sign, position, has_word = 1, 0, False
    while position < len(text):
        match = _FACTOR.match(text, position)
        if match is None or len(text) > _MOST_CHARACTERS:
            return None
        position = match.end()
        if match["over"]:
            sign = -1
        elif match["power"] or match["number"]:
            scale *= Fraction(match["number"] or f"1e{match['power']}") ** sign
        elif match["word"]:
            if (unit := _UNITS.get(match["word"])) is None:
                return None
            power, has_word = -sign if match["inverse"] else sign, True
            scale *= unit.scale**power
            time, length = time + power * unit.time, length + power * unit.length
    return Unit(scale, time, length) if has_word else None


def split_title(title: str) -> tuple[str, str | None]:
    """Part a title such as "Length (mi)" or "failures_per_year" into its stem and its unit's text.

    Whatever stands in brackets at the end is taken for the unit. Without brackets, the unit is the
    longest ending that is a known one.
    """
    if len(title) > _MOST_CHARACTERS:
        return title, None
    if match := _IN_BRACKETS.fullmatch(title.translate(_PLAIN_BRACKETS)):
        return match[1].strip(), match[2].strip()
    for boundary in _START_OF_UNIT.finditer(title, 1):
        ending = title[boundary.end() :]
        first_word = re.split(r"[\s_]", ending.casefold())[0]
        # In "time to failure h" and "node a", these words belong to the stem.
        if first_word in (*_COUNTED.split(), "a") or first_word.isdigit():
            continue
        if unit_in(ending) not in (None, ONE):
            return title[: boundary.start()], ending
    return title, None


def unit_of(title: str) -> str | None:
    """The text of the unit that a title names.

    A title such as "FIT/km", "per_km" or "days" is a unit as a whole, and "days to repair" begins
    with one. A short one, such as "d" or "min", more likely stands for something else.
    """
    stem, text = split_title(title)
    if (text is None or unit_in(stem) is not None or stem.casefold() == "per") and (
        len(title) > len("min") or title.casefold() == "fit"
    ):
        first = re.split(r"[\s_]to[\s_]", title, maxsplit=1)[0]
        if (unit := unit_in(first)) is not None and (unit.time or unit.length):
            return first
    return text


def is_least(title: str, titles: Collection[str]) -> bool:
    """Whether a title such as "mttr_min" stands beside its "max", and so is not in minutes."""
    return title.casefold().endswith("min") and any(
        other.casefold() == title[:-3].casefold() + "max" for other in titles
    )


def hours_in(duration: timedelta | np.timedelta64) -> float:
    if isinstance(duration, timedelta):
        return duration / timedelta(hours=1)
    try:
        return float(duration / np.timedelta64(1, "h"))
    except TypeError:
        raise InputError(f"{duration!r} has no fixed number of hours") from None


def per_year_if_unsaid(rate: Unit) -> Unit:
    """The unit of a rate such as "per 100 km", which leaves the year unsaid."""
    return Unit(rate.scale * PER_YEAR.scale, -1, rate.length) if rate.time == 0 else rate
