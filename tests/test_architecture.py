"""The rules that keep netrel's packages apart, checked on its source."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import netrel
from support import ROOT

# Each layer may import those before it. The empty name is the package `netrel` itself.
LAYERS = [
    "_base",
    "_core",
    "_runtime",
    "_probability",
    "_network",
    "_io",
    "_results",
    "_exact",
    "_compiled",
    "_formula",
    "_sampling",
    "_studies",
    "reference",
    "plot",
    "_old_pickles",
    "",
    "_cli",
    "__main__",
]
UPWARD_IMPORTS = {
    # The conversions are methods of `Network`, and import their modules when they are called.
    ("_network.conversions", "_io.interop.converting"),
    ("_network.conversions", "_io.interop.data_frames"),
    ("_network.conversions", "_io.interop.networkx_graphs"),
    # These are for annotations alone: a table to join, `LimitError.best`, and the core's arguments.
    ("_network.conversions", "_io.draft"),
    ("_base.errors", ""),
    ("_core", "_network.core_graph"),
    ("_core", "_runtime.limits"),
    ("_core", "_runtime.pieces"),
    ("_core", "_studies.demands"),
    ("_core", "_studies.protection"),
}

PACKAGE = Path(netrel.__file__).parent
TREES = {
    ".".join(
        part for part in file.relative_to(PACKAGE).with_suffix("").parts if part != "__init__"
    ): (ast.parse(file.read_text(encoding="utf-8")))
    for pattern in ("*.py", "*.pyi")
    for file in PACKAGE.rglob(pattern)
}


def imports_in(tree):
    """The modules of netrel that are imported anywhere, also in a function or for types alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            paths = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            paths = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for top, _, name in (path.partition(".") for path in paths):
            if top == "netrel":
                yield name if name in TREES else name.rpartition(".")[0]


IMPORTS = {(module, other) for module, tree in TREES.items() for other in imports_in(tree)}


def layer_of(module):
    return LAYERS.index(module.partition(".")[0])


def test_imports_point_one_way():
    upward = {(module, other) for module, other in IMPORTS if layer_of(other) > layer_of(module)}
    assert upward == UPWARD_IMPORTS


def test_no_modules_import_each_other_in_a_cycle():
    sorter = TopologicalSorter()
    for module, other in IMPORTS - UPWARD_IMPORTS:
        sorter.add(module, other)
    assert set(sorter.static_order()) <= set(TREES)


def test_only_its_own_module_reaches_into_a_network():
    private = {
        name for name in vars(netrel.Network) if name.startswith("_") and not name.endswith("__")
    }
    users = {
        module
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr in private
        and (ast.unparse(node.value) != "self" or module == "_network.network")
    }
    assert users == {"_network.network"}


def test_benchmarks_and_examples_use_public_modules_only():
    files = [*ROOT.glob("benchmarks/*.py"), *ROOT.glob("examples/*.py")]
    used = {
        name for file in files for name in imports_in(ast.parse(file.read_text(encoding="utf-8")))
    }
    assert used - {"plot", "reference"} == {""}
