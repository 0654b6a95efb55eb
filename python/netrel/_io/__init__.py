"""Networks from files."""

import os
import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from netrel._components import checked_flag
from netrel._errors import InputError
from netrel._io.link_table import links_in
from netrel._io.text import decoded
from netrel._link_probabilities import names_and_fill
from netrel._network import Network
from netrel._probability import Probability

EXAMPLE = Path(__file__).with_name("example.csv")


def read(
    path: str | os.PathLike[str],
    *,
    p: Probability | str | None = None,
    q: float | Fraction | str | None = None,
    directed: bool | None = None,
    encoding: str | None = None,
) -> Network:
    """The network in a CSV or TSV file with a header and a link a row. Labels stay text.

    Args:
        path: The file.
        p: The name of the column with the chances of working, where it is not a usual one; or
            a number for the links that have no probability.
        q: The same for the chances of failing.
        directed: Makes all links one-way, or all two-way, whatever the file says.
        encoding: The file's encoding, if it is not Unicode or Windows-1252.

    Raises:
        InputError: The file cannot be read, or is wrong or ambiguous at the place named.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}")
    p_name, q_name, fill = names_and_fill(p, q)
    doubts: list[str] = []
    try:
        text = decoded(Path(path).read_bytes(), encoding, doubts)
        links = links_in(text, p_name, q_name, doubts)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if all(link.p is not None for link in links):
        doubts += (f"every link has its own probability, so {key} is unused" for key in fill)
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    if directed is not None:
        links = [replace(link, directed=checked_flag(directed, "directed")) for link in links]
    return Network(links, **fill)


def example() -> Network:
    """The fibre backbone of an imaginary coast, to try things on.

    >>> example()
    <Network: 16 nodes, 26 links>
    """
    return read(EXAMPLE)
