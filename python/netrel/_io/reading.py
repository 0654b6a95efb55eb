"""Networks from files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from netrel._base.checks import check_choice
from netrel._base.docstrings import with_shared_docs
from netrel._io import EXAMPLE
from netrel._io.content import checked_path
from netrel._network.network import Network
from netrel._probability.values import Probability

if TYPE_CHECKING:
    from netrel._io.draft import TableSource


@with_shared_docs
def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    p: Probability | str | None = None,
    q: float | Fraction | str | None = None,
    directed: bool | None = None,
    encoding: str | None = None,
    ends: tuple[str, str] | None = None,
    mttf: str | None = None,
    mttr: float | str | None = None,
    percent: bool | None = None,
    decimal: str | None = None,
    events: Mapping[Any, Probability] | Probability | None = None,
    sheet: str | Iterable[str] | None = None,
    label: str | None = None,
    link_table: TableSource | None = None,
    node_table: TableSource | None = None,
    length_unit: str | None = None,
    as_data: str | Iterable[str] | None = None,
    merge_opposite: bool | None = None,
) -> Network:
    """Read a network and its data from a link table, a graph file, or the file of a utility.

    A link table is CSV, TSV, an xlsx workbook or a plain list, with a link in each row. Its
    columns, and the edge attributes of a graph file, are recognised by their usual names, such as
    ``from``, ``to`` and ``availability``. The other columns are kept as data. Where a file is
    ambiguous, the error or the warning names the option that settles it.

    Parameters
    ----------
    path : str or path-like
        The file, which may be packed with gzip.
    format : str, optional
        One of "csv", "tsv", "xlsx", "list" (rows of ``u v`` or ``u v p`` without a header), "gml",
        "graphml", "json" (netrel's, node-link, GeoJSON, pandapower's or WNTR's), "matpower",
        "epanet", "sndlib" and "tntp". By default the extension and the content tell.
    p : probability or str, optional
        The probability of working for the links that have none; or the name of the column or edge
        attribute that holds it, where that is not a usual one.
    q : float, Fraction or str, optional
        Like `p`, but the probability of failing. Give at most one of the two.
    directed : bool, optional
        True makes all links one-way and False makes all two-way, whatever the file says.
    encoding : str, optional
        The file's encoding. UTF-8, UTF-16, UTF-32 and what XML declares are recognised. Anything
        else is read as Windows-1252, with a warning.
    ends : pair of str, optional
        The names of the two columns that hold a link's nodes.
    mttf : str, optional
        The name of the column or edge attribute with the mean times to failure. With the mean times
        to repair, they make each link a `Repairable`.
    mttr : float or str, optional
        The name of the column or edge attribute with the mean times to repair, or the
        hours of every repair.
    percent : bool, optional
        Whether probabilities without a % sign are percentages. By default they are if the name of
        their column has that sign.
    decimal : {".", ","}, optional
        The decimal sign. It is needed only for an ambiguous number, such as 8,760.
    events : mapping or probability, optional
        The probability that each shared-risk group in the file is up: a mapping from their names,
        or one value for all. Each group becomes an event that its members need.
    sheet : str or list of str, optional
        The name of the workbook's sheet with the links, or of several that are read together.
    label : str, optional
        The node attribute that names the nodes of a graph file, or "id" for their ids. The default
        is ``label`` in GML and GraphML, and the id in node-link JSON.
    %(link_table, node_table, length_unit, as_data, merge_opposite)

    Returns
    -------
    Network
        The labels of a link table stay text, so 7 is ``"7"``. The supply nodes that the file names,
        such as generators or tanks, are in ``.sources``. A question uses them only if it is given
        ``sources=network.sources``, whereas the ``netrel`` command uses them by default.

    Raises
    ------
    InputError
        If the file cannot be read, or is wrong or ambiguous at the place that the message names, or
        if an option does not apply to its format.

    See Also
    --------
    write : Save a network.
    Network.from_pandas : Read a link table from a data frame.

    Examples
    --------
    >>> import netrel, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("From;To;Availability\\nUlm;Bonn;99,5%\\nBonn;Kiel;\\n")
    ...     network = netrel.read(path, q=1e-4)
    >>> network.links
    (Link('Ulm', 'Bonn', 0.995), Link('Bonn', 'Kiel', Fails(0.0001)))
    """
    # The readers are many modules, which `import netrel` should not wait for.
    from netrel._io.building import built
    from netrel._io.draft import Options, located
    from netrel._io.files import file_draft
    from netrel._io.formats import FORMATS

    file = checked_path(path)
    if format is not None:
        check_choice(format, FORMATS, "format")
    options = Options.checked(
        p,
        q,
        directed=directed,
        encoding=encoding,
        ends=ends,
        mttf=mttf,
        mttr=mttr,
        percent=percent,
        decimal=decimal,
        events=events,
        sheet=sheet,
        label=label,
        link_table=link_table,
        node_table=node_table,
        length_unit=length_unit,
        as_data=as_data,
        merge_opposite=merge_opposite,
    )
    with located(path):
        return built(file_draft(file, format, options), Network, prefix=f"{path}: ")


def example() -> Network:
    """The fibre backbone of an imaginary coast, to try things on.

    Returns
    -------
    Network
        Sixteen places and the two-way links between them, each with its probability of working. The
        command ``netrel example`` prints the same network as a link table.

    See Also
    --------
    read : Read a network of your own.

    Examples
    --------
    >>> import netrel
    >>> coast = netrel.example()
    >>> coast
    <Network: 16 nodes, 26 links>
    >>> print(f"{netrel.reliability(coast, ['Aldport', 'Northwick']).unreliability:.3g}")
    2.93e-08
    """
    return read(EXAMPLE)
