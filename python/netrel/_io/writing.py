"""Networks to files."""

from __future__ import annotations

import gzip
import os
import stat
from pathlib import Path
from typing import TYPE_CHECKING

from netrel._base.checks import check_choice
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, warn
from netrel._io.content import checked_path
from netrel._io.size_limits import check_size
from netrel._network.network import as_network

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike


@with_shared_docs
def write(network: NetworkLike, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Save a network, so that `read` gives an equal one.

    What the format cannot hold is refused, except for data and positions, which are dropped with a
    warning. The file is replaced in one step, so a failure leaves the old file as it was.

    Parameters
    ----------
    %(network)
    path : str or path-like
        The file to write. It is packed with gzip if its name ends in ``.gz``.
    format : {"json", "graphml", "csv"}, optional
        The default is the one that the extension names. Only JSON holds events, lifetimes, and
        labels such as tuples. GraphML holds failing nodes, sources, positions and data. CSV holds
        only links between text labels, and their data.

    Raises
    ------
    InputError
        If the format is unknown or cannot hold some part of the network, which the message names,
        or if the file cannot be written.

    See Also
    --------
    read : Read a network from a file.
    Network.to_networkx : Convert a network without a file.

    Examples
    --------
    >>> import netrel, pathlib, tempfile
    >>> network = netrel.Network([("a", "b", 0.9), ("b", "c", netrel.Fails(1e-18))])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     netrel.write(network, path)
    ...     print(path.read_text(), end="")
    ...     netrel.read(path) == network
    source,target,p,q
    a,b,0.9,
    b,c,,1e-18
    True
    """
    # The writers need the readers, which `import netrel` should not wait for.
    from netrel._io.draft import located
    from netrel._io.formats import format_by_name
    from netrel._io.graphs.graphml_writer import graphml_text
    from netrel._io.netrel_json.writer import json_text
    from netrel._io.tables.csv_writer import csv_text

    writers = {"json": json_text, "graphml": graphml_text, "csv": csv_text}
    network, file = as_network(network, with_attributes=True), checked_path(path)
    if format is not None:
        check_choice(format, writers, "format")
    format = format or format_by_name(file)
    warnings: list[str] = []
    with located(path):
        if format not in writers:
            raise InputError("the name must end in .json, .graphml or .csv, unless format is set")
        try:
            data = writers[format](network, warnings).encode()
        except UnicodeEncodeError as error:
            raise InputError(f"{error.object[error.start]!a} is not a character") from None
        check_size(len(data))
        try:
            _replace_file(
                file, gzip.compress(data, mtime=0) if file.suffix.lower() == ".gz" else data
            )
        except OSError as error:
            raise InputError(error.strerror) from error
    for warning in warnings:
        warn(f"{path}: {warning}")


def _replace_file(path: Path, data: bytes) -> None:
    """Write `data` to a temporary file beside `path`, and rename it to `path`.

    Renaming within a folder is atomic, so no reader ever sees half a file. An old file keeps its
    permissions, and a symbolic link keeps pointing to it.
    """
    target = Path(os.path.realpath(path))
    mode = target.stat().st_mode if target.exists() else None
    if mode is not None and not (stat.S_ISREG(mode) and os.access(target, os.W_OK)):
        raise InputError("this is not a plain file that may be overwritten")
    temporary = target.with_name(f".netrel-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            if mode is not None:
                temporary.chmod(stat.S_IMODE(mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
