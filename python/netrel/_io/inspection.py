"""One look over a network that has been read, for the signs that its file meant something else."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from netrel._base.containers import is_hashable
from netrel._base.options import option
from netrel._io.columns.service import without
from netrel._io.draft import Draft
from netrel._io.lookalikes import lookalike_warnings
from netrel._network.columns import NetworkColumns
from netrel._network.data import STANDARD_UNITS, values_of

# Design problems give a pipe that is not built yet a diameter such as 0.0001 mm or inches.
_LEAST_REAL_DIAMETER_MM = 1.0
# Fewer links than this are all doubled on purpose often enough, as in a small example.
_LEAST_REPEATED_LINKS = 3


def doubts_about(columns: NetworkColumns, draft: Draft) -> Iterator[str]:
    options = draft.options
    labels: Collection[Hashable] = columns.nodes
    if draft.listed_nodes is None and len(set(map(type, labels))) > 1:
        # A file that declares both 7 and "7" as nodes has told them apart on purpose.
        labels = {str(label): label for label in labels}.values()
    yield from lookalike_warnings(labels, "nodes")
    # The format of a utility has no tables of the user's own, and no link twice by mistake.
    if options.merge_opposite is None and draft.link_tables:
        yield from _links_from_both_ends(columns)
    if not draft.may_repeat_names:
        yield from _repeated_names(columns)
    yield from _certain_links(columns)
    yield from _thin_pipes(columns)
    if options.label is None:
        yield from _names_of_other_nodes(columns)


def _links_from_both_ends(columns: NetworkColumns) -> Iterator[str]:
    """A list of each node's neighbours has every link twice, which would double the network.

    True parallel links are sometimes listed in opposite orders too, but hardly most of all links.
    """
    ends = np.array(columns.ends, dtype=np.int64).reshape(-1, 2)
    is_counted = ends[:, 0] != ends[:, 1]
    is_counted[list(columns.one_way)] = False
    (u, v), node_count = ends[is_counted].T, len(columns.nodes)
    arcs = np.sort(u * node_count + v)

    def copies(arc: NDArray[np.int64]) -> NDArray[np.intp]:
        return np.searchsorted(arcs, arc, "right") - np.searchsorted(arcs, arc, "left")

    is_mirrored = copies(u * node_count + v) == copies(v * node_count + u)
    if 2 * (count := int(is_mirrored.sum())) > len(u):
        share = "every link is" if count == len(u) else f"{count} of the {len(u)} links are"
        first = columns.describe_link(int(np.flatnonzero(is_counted)[is_mirrored.argmax()]))
        yield (
            f"{share} listed in both directions, such as {first}, and read twice; set "
            f"{option('merge_opposite', True)} if each pair is one link, or "
            f"{option('merge_opposite', False)} if they are parallel links"
        )
    elif len(u) >= 2 * _LEAST_REPEATED_LINKS and (copies(u * node_count + v) > 1).all():
        yield (
            "every link is listed more than once, as in a table for several years, and each row is "
            f"read as a link; set {option('merge_opposite', False)} if they are parallel links"
        )


def _repeated_names(columns: NetworkColumns) -> Iterator[str]:
    names = columns.link_names
    if len(set(names.values())) == len(names):
        return
    counts = Counter((name, frozenset(columns.labels_of(link))) for link, name in names.items())
    ((name, _), count), *_ = counts.most_common(1)
    if count > 1:
        yield (
            f"{count} links between the same nodes are called {name!r}, and are read as parallel "
            "links; if they are one, list it once, with ; between its shared-risk groups"
        )
    else:
        ((name, count),) = Counter(names.values()).most_common(1)
        yield f"{count} different links are called {name!r}, so that name stands for all of them"


def _certain_links(columns: NetworkColumns) -> Iterator[str]:
    """Weights of 1 in the place of the probabilities make a network that cannot fail."""
    values, form, _ = columns.link_probabilities
    has_only_links = columns.component_count() == len(values) > 0
    if has_only_links and form != "q" and all(type(p) is float and p == 1 for p in values):
        yield (
            "every link has a probability of 1, so nothing can fail; if those are weights, "
            f"{option('as_data', 'p')} passes them over"
        )


def _thin_pipes(columns: NetworkColumns) -> Iterator[str]:
    data = columns.data
    if "diameter" not in data.links or data.units["diameter"] != STANDARD_UNITS["diameter"]:
        return
    diameters = values_of(data.links["diameter"])
    kinds = data.links["kind"].tolist() if "kind" in data.links else ["pipe"] * len(diameters)
    thin = [
        link
        for link, (diameter, kind) in enumerate(zip(diameters, kinds, strict=True))
        if type(diameter) is float and diameter < _LEAST_REAL_DIAMETER_MM and str(kind) == "pipe"
    ]
    if thin:
        yield (
            f"{len(thin)} of the pipes have a diameter below {_LEAST_REAL_DIAMETER_MM:g} mm, "
            f"such as {columns.describe_link(thin[0])}, and count like any other; if they are not "
            f"built yet, take them out with {without()}"
        )


def _names_of_other_nodes(columns: NetworkColumns) -> Iterator[str]:
    """A user who asks for a node by its name would get the other node that has it as its id."""
    titles = [title for title in columns.data.nodes if title.casefold() in ("name", "label")]
    numbers = {text_of_label(label): i for i, label in enumerate(columns.nodes) if titles}
    for title in titles:
        for number, name in enumerate(values_of(columns.data.nodes[title])):
            is_label = name is not None and is_hashable(name)
            if is_label and numbers.get(text_of_label(name), number) != number:
                yield (
                    f"the node {columns.nodes[number]!r} has the {title} {text_of_label(name)!r}, "
                    f"which is the label of another node; in a graph file, "
                    f"{option('label', title)} calls the nodes by it"
                )
                return


def text_of_label(label: Hashable) -> str:
    """A label as a table would spell it, so that 7, 7.0 and "7" are one."""
    is_whole = isinstance(label, float) and label.is_integer()
    return str(int(label)) if is_whole and isinstance(label, float) else str(label)
