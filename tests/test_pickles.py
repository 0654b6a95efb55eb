"""A pickle that any release has written opens whole. `pickle_cases.py` stores them."""

import dataclasses
import gzip
import inspect
import io
import pickle
import sys
import typing

import pytest

import netrel
from netrel._base import pickling
from pickle_cases import CASES, FOLDER, REPRODUCIBLE, readings
from support import DATA, run_python

STORED = {
    (file.name.removesuffix(".pickle.gz"), case): entry
    for file in sorted(FOLDER.iterdir())
    for case, entry in pickle.loads(gzip.decompress(file.read_bytes())).items()
}
# Intervals are computed on request, and later releases allow more for outcomes never seen.
INTERVALS = ("reliability_interval", "unreliability_interval")
WIDENED = {f"estimate of {name}" for name in ("the sweep", "antithetic", "stepwise", "permutation")}


def assert_gives(got, want, *, but=(), place="value"):
    """Compares two `readings`. `got` may have members that were added after `want` was read."""
    if isinstance(want, dict):
        # A model is compiled again when it opens, so its counters are those of this release.
        ignored = [*but, "stats"] if want["class"] == "Model" else but
        for name in want.keys() - ignored:
            assert_gives(got[name], want[name], but=but, place=f"{place}.{name}")
    elif isinstance(want, list):
        assert len(got) == len(want), place
        for position, pair in enumerate(zip(got, want, strict=True)):
            assert_gives(*pair, but=but, place=f"{place}[{position}]")
    elif isinstance(want, float):
        assert got == pytest.approx(want, rel=1e-9, abs=0, nan_ok=True), place
    else:
        assert (type(got), got) == (type(want), want), place


@pytest.mark.parametrize(("release", "case"), STORED)
def test_a_stored_pickle_gives_what_it_gave_when_it_was_written(release, case):
    pickled, then = STORED[release, case]
    opened = pickle.loads(pickled)
    widened = INTERVALS if release == "1-released" and case in WIDENED else ()
    for now in (readings(opened), readings(pickle.loads(pickle.dumps(opened)))):
        assert_gives(now, then, but=widened)
        for name in widened:
            (low, high), (old_low, old_high) = now[name], then[name]
            assert low <= old_low < old_high <= high <= low + 1.5 * (old_high - old_low)


@pytest.mark.parametrize(("release", "case"), [key for key in STORED if key[1] in REPRODUCIBLE])
def test_a_stored_pickle_gives_what_a_fresh_object_does(release, case):
    pickled, then = STORED[release, case]
    opened, fresh = pickle.loads(pickled), REPRODUCIBLE[case]()
    if case == "functions and classes":
        assert set(opened) <= set(fresh)
    else:
        assert_gives(readings(fresh), then, but=["stats"])
        assert str(opened) == str(fresh)


def test_every_public_class_and_every_case_has_a_stored_pickle():
    def classes_in(reading):
        if isinstance(reading, dict):
            return {reading["class"]} | classes_in(list(reading.values()))
        return set().union(*map(classes_in, reading)) if isinstance(reading, list) else set()

    public = {name for name in netrel.__all__ if inspect.isclass(getattr(netrel, name))}
    assert public <= classes_in([reading for _, reading in STORED.values()])
    assert set(CASES) == {case for _, case in STORED}


def test_a_pickle_opens_before_netrel_is_imported(tmp_path):
    file = tmp_path / "result.pickle"
    file.write_bytes(STORED["1-released", "result of factoring"][0])
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')).method)"
    assert run_python("-c", code, file).stdout == "factoring\n"


def test_the_pickles_of_the_first_versions_open():
    stored = DATA / "version-1.pickle"
    network, model, formula, result = pickle.loads(stored.read_bytes())
    assert netrel.reliability(network, sources=network.sources) == result
    assert model.reliability() == pytest.approx(result.reliability, rel=1e-12)
    assert formula.evaluate() == pytest.approx(result.reliability, rel=1e-12)
    link = b"cfunctools\npartial\n(cnetrel._link\nLink\ntR(Va\nVb\nF0.5\ntRI0\nb."
    assert pickle.loads(link) == netrel.Network([("a", "b", 0.5)]).links[0]


@pytest.mark.parametrize("case", [case for case in CASES if case != "functions and classes"])
def test_a_new_pickle_names_no_private_module(case):
    modules = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    file = io.BytesIO()
    pickler = pickle.Pickler(file)
    # Once Dask is imported, the global table makes an error take its traceback and context along.
    pickler.dispatch_table = {}
    pickler.dump(CASES[case]())
    Watcher(io.BytesIO(file.getvalue())).load()
    assert {module for module in modules if module.startswith("netrel")} == {"netrel"}


@pytest.mark.parametrize(
    "release", [name for name, case in STORED if case == "result of factoring"]
)
def test_fields_may_change_places_and_a_new_one_takes_its_default(release, monkeypatch):
    fields = [
        (field.name, object, dataclasses.field(default=field.default))
        for field in reversed(dataclasses.fields(netrel.Result))
    ]
    later = dataclasses.make_dataclass(
        "Result", [("added", str, "default"), *fields], frozen=True, slots=True, kw_only=True
    )
    later.__setstate__ = vars(netrel.Result)["__setstate__"]
    pickled, then = STORED[release, "result of factoring"]
    monkeypatch.setattr(sys.modules["netrel._result"], "Result", later)
    monkeypatch.setitem(pickling._makers, "Result", later)
    opened = pickle.loads(pickled)
    assert (opened.added, opened.method) == ("default", "factoring")
    assert opened.reliability == then["reliability"]


class Grid(netrel.Network):
    """A user's subclass, which keeps the constructor."""


class Rare(netrel.Fails):
    """Another that does."""


class Pipe(netrel.Link):
    """One whose constructor takes other arguments."""

    def __init__(self, number):
        super().__init__(number, number + 1, 0.5)


def test_a_users_subclass_pickles():
    for value in (Grid([(0, 1)], p=0.5, sources=[0]), Rare(0.25)):
        opened = pickle.loads(pickle.dumps(value))
        assert (type(opened), opened) == (type(value), value)
    assert pickle.loads(pickle.dumps(Pipe(3))) == netrel.Link(3, 4, 0.5)


def test_pickling_hides_no_class_from_introspection():
    assert "class Link(" in inspect.getsource(netrel.Link)
    assert typing.get_type_hints(netrel.Reduction)["network"] is netrel.Network
