"""Help for whoever has misspelt a name."""

from collections.abc import Collection, Hashable
from itertools import islice

# A message or a title lists this many labels at most, so that it stays about one line long.
MOST_LABELS_SHOWN = 6
# A known name is suggested if `difflib` rates it at least this similar. A lower value would catch
# worse typing, but suggest more unrelated names.
_LEAST_SIMILARITY = 0.5


def suggestion(unknown: object, known: Collection[Hashable], plural: str) -> str:
    """The end of a message such as "'A' is not a node of the network".

    It is "; did you mean 'a'?" if a `known` name is near the `unknown` one. Otherwise it lists the
    first few, as in ", whose nodes are 'x', 'y'", where `plural` is "nodes".
    """
    if hint := near_miss(unknown, known):
        return hint
    shown = ", ".join(map(repr, islice(known, MOST_LABELS_SHOWN)))
    more = ", ..." if len(known) > MOST_LABELS_SHOWN else ""
    return f", whose {plural} are {shown}{more}" if shown else f", which has no {plural}"


def near_miss(unknown: object, known: Collection[Hashable]) -> str:
    """The text "; did you mean 'a'?" if a `known` name is near the `unknown` one, or else ""."""
    from difflib import get_close_matches

    by_text = {str(label).casefold(): label for label in known}
    text = str(unknown).casefold()
    if text in by_text:
        nearest = [text]
    else:
        nearest = get_close_matches(text, by_text, n=1, cutoff=_LEAST_SIMILARITY)
    return f"; did you mean {by_text[nearest[0]]!r}?" if nearest else ""
