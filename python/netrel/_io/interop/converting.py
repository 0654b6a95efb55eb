"""The bodies of `Network.from_networkx` and its kin. Each makes a network of the class `make`."""

from collections.abc import Callable
from typing import Any, TypeVar

from netrel._io.building import built
from netrel._io.draft import Options
from netrel._io.interop.data_frames import frame_draft
from netrel._io.interop.matrices import matrix_draft
from netrel._io.interop.networkx_graphs import has_own_conventions, links_of, networkx_draft
from netrel._io.utilities.pandapower.forms import pandapower_draft
from netrel._io.utilities.wntr_models import wntr_draft

_Built = TypeVar("_Built")


def from_networkx(make: type[_Built], graph: Any, p: Any, q: Any, **options: Any) -> _Built:
    return built(networkx_draft(graph, Options.checked(p, q, **options)), make)


def from_bare_graph(make: Callable[..., _Built], graph: Any) -> _Built:
    """The graph's links and nodes alone, unless its other attributes say something about those."""
    if has_own_conventions(graph):
        return built(networkx_draft(graph, Options()), make)
    return make(links_of(graph, "p", "q"), nodes=list(graph))


def from_pandas(make: type[_Built], frame: Any, p: Any, q: Any, **options: Any) -> _Built:
    return built(frame_draft(frame, Options.checked(p, q, **options)), make)


def from_matrix(make: type[_Built], *arguments: Any) -> _Built:
    return built(matrix_draft(*arguments), make)


def from_pandapower(make: type[_Built], net: Any, p: Any, q: Any) -> _Built:
    return built(pandapower_draft(net, Options.checked(p, q)), make)


def from_wntr(make: type[_Built], model: Any, p: Any, q: Any) -> _Built:
    return built(wntr_draft(model, Options.checked(p, q)), make)
