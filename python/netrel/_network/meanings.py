"""The one table of what columns are called, and what they mean.

Titles are compared without case, spaces or punctuation. Each meaning has *firm* names, which can
mean nothing else, so that a value that does not fit is an error. Its *usual* names may also be in
use for something else, so a column that does not fit them is kept as data, with a warning.
"""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from netrel._base.units import HOUR, split_title, unit_in, unit_of


class Meaning(Enum):
    P = auto()
    Q = auto()
    MTTF = auto()
    MTTR = auto()
    FAILURE_RATE = auto()
    REPAIR_RATE = auto()
    GROUPS = auto()
    NAME = auto()
    ONE_WAY = auto()
    TWO_WAY = auto()
    DIRECTION = auto()
    IN_SERVICE = auto()
    OUT_OF_SERVICE = auto()
    STATE = auto()
    """A state of which it is not sure what it means for the link, such as "open"."""
    PARALLEL = auto()
    CIRCUITS = auto()
    SOURCE = auto()
    TYPE = auto()
    LONGITUDE = auto()
    LATITUDE = auto()
    X = auto()
    Y = auto()
    POSITION = auto()
    # Each of these fills the standard column of its own name.
    LENGTH = auto()
    DIAMETER = auto()
    KIND = auto()
    CAPACITY = auto()
    BREAKER = auto()
    SWITCH = auto()
    STANDBY = auto()
    DEMAND = auto()
    CUSTOMERS = auto()
    SUPPLY = auto()


class _Names(NamedTuple):
    """Names parted by commas. Where one column must be chosen, the earlier name counts."""

    firm: str = ""
    usual: str = ""
    units: str | None = None
    """The units that the column may be in, by an example of each kind. None allows any."""


_NAMES = {
    Meaning.P: _Names("p, availability, reliability", "uptime", "%"),
    Meaning.Q: _Names(
        "q, unavailability, unreliability, failure probability",
        "probability of failure, outage probability, forced outage rate",
        "%",
    ),
    Meaning.MTTF: _Names("mttf, mean time to failure", "mtbf, mean time between failures", "h"),
    Meaning.MTTR: _Names(
        "mttr, mean time to repair",
        "repair time, mean repair time, average repair time, time to repair, repair duration, "
        "repair, mdt, mean down time, outage duration, outage time, restoration time, "
        "mean time to restore, mean time to recovery",
        "h",
    ),
    Meaning.FAILURE_RATE: _Names(
        usual="failure rate, fail rate, fault rate, outage rate, break rate, burst rate, cut rate, "
        "annual failure rate, permanent failure rate, failure frequency, lambda, λ, failures, "
        "faults, outages, breaks, bursts, cuts, fit, fit rate, rate",
        units="/h, /km, /km/h, %",
    ),
    Meaning.REPAIR_RATE: _Names(usual="repair rate, mu, μ", units="/h"),
    Meaning.NAME: _Names("name, link name, link, link id, id"),
    Meaning.ONE_WAY: _Names(
        "directed, one way", "is directed, is one way, unidirectional, check valve"
    ),
    Meaning.TWO_WAY: _Names(
        usual="two way, is two way, bidirectional, is bidirectional, bidir, undirected, both ways"
    ),
    Meaning.DIRECTION: _Names(
        usual="direction, dir, flow direction, edge direction, directionality"
    ),
    Meaning.IN_SERVICE: _Names(
        usual="in service, status, br status, link status, line status, service status, "
        "active, is active, enabled, in operation, operational, energized, energised, in use, "
        "is in service, online"
    ),
    Meaning.OUT_OF_SERVICE: _Names(
        usual="out of service, disabled, inactive, under construction, planned, decommissioned, "
        "abandoned, retired"
    ),
    Meaning.PARALLEL: _Names(usual="parallel"),
    Meaning.SOURCE: _Names(usual="source, is source, sources"),
    Meaning.TYPE: _Names(usual="type, link type, edge type, node type"),
    Meaning.LONGITUDE: _Names(usual="longitude, lon, lng, long"),
    Meaning.LATITUDE: _Names(usual="latitude, lat"),
    Meaning.X: _Names(usual="x"),
    Meaning.Y: _Names(usual="y"),
    Meaning.POSITION: _Names(usual="pos"),
    Meaning.LENGTH: _Names(
        usual="length, link length, line length, pipe length, cable length, fibre length, "
        "fiber length, route length, len, distance, dist, km, miles, metres, meters, feet",
        units="km",
    ),
    Meaning.DIAMETER: _Names(usual="diameter, pipe diameter, diam", units="mm"),
    Meaning.KIND: _Names(usual="kind"),
    Meaning.CAPACITY: _Names(usual="capacity, bandwidth, rating, cont rating, s nom"),
    Meaning.BREAKER: _Names(usual="breaker"),
    Meaning.SWITCH: _Names(usual="switch"),
    Meaning.STANDBY: _Names(usual="standby, normally open"),
    Meaning.DEMAND: _Names(
        usual="demand, mean demand, average demand, load, mean load, average load, base demand, pd"
    ),
    Meaning.CUSTOMERS: _Names(
        usual="customers, number of customers, no of customers, num customers, n customers, "
        "customer count, consumers"
    ),
    Meaning.SUPPLY: _Names(usual="supply, p max"),
}
# These are a probability only in a unit such as h/yr, as which distribution engineers state it.
_TIME_DOWN_NAMES = {"u", "downtime", "outagetime", "outageduration", "annualoutagetime", "outage"}
# No list could have all titles of states and counts, and these only ever lead to a warning.
_BY_PATTERN = {
    Meaning.STATE: re.compile(
        r".*status|(?:normal|switch)?state|stat|st|(?:is)?(?:open|closed)|outserv"
    ),
    Meaning.CIRCUITS: re.compile(
        r".*parallel.*|(?:n|no|num|number)(?:of)?(?:circuits|lines|cables|pipes)|circuits|ckts|"
        r"nlnum|count|multiplicity"
    ),
}
_GROUP_NAME = re.compile(r"(?:needs|srl?gs?|sharedrisks?|(?:shared)?risk(?:link)?groups?)\d*")
# netrel converts none of these units, but knows "MW Load" and "demand_lps" by them.
_AMOUNT_UNIT = r"[kmg]?(?:w|va|bps)|lps|gpm|m3h"
_WITH_AMOUNT_UNIT = re.compile(
    rf"(?:({_AMOUNT_UNIT})[\s_]+)?(.+?)(?:[\s_]+({_AMOUNT_UNIT}))?", re.IGNORECASE
)
_AMOUNTS = (Meaning.CAPACITY, Meaning.DEMAND, Meaning.SUPPLY)

_FIRM_ENDS = (
    "source target, source destination, src dst, from to, fromnode tonode, frombus tobus, u v, "
    "nodea nodeb, node1 node2"
)
# A usual title of an end is one of these sides, alone or beside a noun, as in "Site Z" or "hv_bus".
_SIDES = (
    "from to, source target, source destination, source dest, source sink, src dst, src dest, "
    "start end, begin end, origin destination, sending receiving, upstream downstream, tail head, "
    "init term, von nach, hv lv, a z, i j"
)
_SIDES_THAT_NEED_A_NOUN = "a b, 0 1, 1 2, f t, us ds"
_END_NOUNS = (
    "node bus end site junction station substation city location point vertex router device "
    "terminal pop manhole knoten"
)
_KEY_TITLES = {
    "links": re.compile(
        r"(?:link|pipe|line|branch|edge|cable)(?:u?id|name|no|number)?|u?id|name|label"
    ),
    "nodes": re.compile(
        r"(?:node|bus|junction|site|(?:sub)?station)(?:u?id|i|name|no|number)?|u?id|name|label"
    ),
}


def normalised(title: str) -> str:
    """A title without case, spaces or punctuation, so that "From_Node" is "fromnode"."""
    return re.sub(r"[\W_]", "", title.casefold())


class Recognition(NamedTuple):
    """What a title says about its column."""

    meaning: Meaning | None = None
    is_firm: bool = False
    rank: int = 0
    """The position of the name among those of its meaning."""
    unit: str | None = None


_BY_NAME = {
    normalised(name): Recognition(meaning, name in names.firm.split(", "), rank)
    for meaning, names in _NAMES.items()
    for rank, name in enumerate(f"{names.firm}, {names.usual}".split(", "))
    if name
}


@lru_cache(maxsize=1024)
def recognised(title: str, stated_unit: str | None = None) -> Recognition:
    """The meaning and the unit of a column. `stated_unit` is one that stands apart from its title.

    The unit must suit the meaning, so that "P (MW)" is no probability and "distance (min)" no
    length.
    """
    whole = normalised(title)
    if _GROUP_NAME.fullmatch(whole):
        return Recognition(Meaning.GROUPS, is_firm=True)
    stem, text = normalised(split_title(title)[0]), stated_unit or unit_of(title)
    unit = None if text is None else unit_in(text)
    if unit is not None and unit.time == unit.length == 0 and stem in _TIME_DOWN_NAMES:
        return Recognition(Meaning.Q, unit=text)
    if unit is not None and unit.measures_like(HOUR) and stem == "r":
        # Without a unit of time, r is a resistance.
        return Recognition(Meaning.MTTR, unit=text)
    found = _BY_NAME.get(whole) or _BY_NAME.get(stem) or _amount_in(title)
    if found is None or found.meaning is None:
        matches = (meaning for meaning, form in _BY_PATTERN.items() if form.fullmatch(stem[:100]))
        return Recognition(next(matches, None), unit=text)
    if found.meaning is Meaning.LENGTH and unit_in(whole):
        return found._replace(unit=text or title)
    if whole in _BY_NAME and stated_unit is None:
        return found._replace(unit=text)
    examples = _NAMES[found.meaning].units
    if text is None or examples is None:
        # Only the bare title is the link's name or direction, and "name (old)" is not.
        is_known = whole in _BY_NAME or not found.is_firm
        return found._replace(unit=text or found.unit) if is_known else Recognition(unit=text)
    if unit is None:
        is_probability = found.meaning in (Meaning.P, Meaning.Q)
        return (
            Recognition(unit=text) if is_probability else found._replace(is_firm=False, unit=text)
        )
    kinds = filter(None, map(unit_in, examples.split(", ")))
    if not any(map(unit.measures_like, kinds)):
        return Recognition(unit=text)
    is_firm = found.is_firm and (unit.time != 0 or whole in _BY_NAME)
    return found._replace(is_firm=is_firm, unit=text)


def _amount_in(title: str) -> Recognition | None:
    match = _WITH_AMOUNT_UNIT.fullmatch(title[:100])
    found = match and _BY_NAME.get(normalised(match[2]))
    if match is None or found is None or found.meaning not in _AMOUNTS:
        return None
    return found._replace(unit=match[1] or match[3])


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(one, other) for one, other in map(str.split, text.split(", "))]


@cache
def _usual_ends() -> dict[str, set[str]]:
    """The titles of a link's second end, by the title of its first."""
    forms = [
        form + suffix
        for noun, suffix in product(_END_NOUNS.split(), ("", "id", "name", "no", "number"))
        for form in ("{}" + noun, noun + "{}")
    ]
    titled = [
        *product(_pairs(_SIDES), ["{}", "{}id", "{}name", *forms]),
        *product(_pairs(_SIDES_THAT_NEED_A_NOUN), forms),
    ]
    ends: dict[str, set[str]] = {}
    for (first, second), form in titled:
        ends.setdefault(form.format(first), set()).add(form.format(second))
    return ends


def end_names_among(titles: Iterable[str], *, firm: bool) -> list[tuple[str, str]]:
    """The pairs of firm or of usual names for a link's ends of which both are among the titles."""
    present = dict.fromkeys(map(normalised, titles))
    if firm:
        return [pair for pair in _pairs(_FIRM_ENDS) if present.keys() >= set(pair)]
    seconds = _usual_ends()
    return [
        (first, second)
        for first in present
        for second in sorted(seconds.get(first, ()))
        if second in present
    ]


def likeliest_end_names(titles: list[str]) -> list[tuple[str, str]]:
    """The firm pairs of names for a link's ends among the titles, or else the usual pairs."""
    return end_names_among(titles, firm=True) or end_names_among(titles, firm=False)


def is_firm_title(title: str) -> bool:
    """Whether this is a common title in a link table, and so unlikely to be a word of prose."""
    return recognised(title).is_firm or normalised(title) in re.findall(r"\w+", _FIRM_ENDS)


def is_title_of_key(title: str, part: str) -> bool:
    """Whether a column of this title would say which of the "links" or "nodes" a row is about."""
    return _KEY_TITLES[part].fullmatch(normalised(title)) is not None
