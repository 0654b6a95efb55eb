import pytest

from netrel._base.units import HOUR, KILOMETRE, ONE, PER_KM_AND_YEAR, PER_YEAR, unit_in, unit_of


@pytest.mark.parametrize(
    ("title", "target", "factor"),
    [
        ("Length [mi]", KILOMETRE, 1.609344),
        ("Length\uff08m\uff09", KILOMETRE, 0.001),
        ("length_ft", KILOMETRE, 0.0003048),
        ("lengthKm", KILOMETRE, 1),
        ("repair time in days", HOUR, 24),
        ("mttrmin", HOUR, 1 / 60),
        ("mean time to failure h", HOUR, 1),
        ("failures_per_year", PER_YEAR, 1),
        ("λ (h⁻¹)", PER_YEAR, 8760),
        ("lambda (10⁻⁶/h)", PER_YEAR, 0.00876),
        ("rate (per 1e6 h)", PER_YEAR, 0.00876),
        ("FIT/km", PER_KM_AND_YEAR, 8.76e-6),
        ("lambda f/yr.km", PER_KM_AND_YEAR, 1),
        ("rate (1/(km·a))", PER_KM_AND_YEAR, 1),
        ("breaks per 100 miles per year", PER_KM_AND_YEAR, 1 / 160.9344),
        ("U (h/yr)", ONE, 1 / 8760),
        ("availability %", ONE, 0.01),
    ],
)
def test_a_title_gives_its_unit(title, target, factor):
    unit = unit_in(unit_of(title))
    assert unit.measures_like(target)
    assert unit.convert(1.0, target) == pytest.approx(factor, rel=1e-14)


@pytest.mark.parametrize("title", ["Node A", "Perm OutRate", "min_vm", "circuit 2", "P (MW)", ""])
def test_other_titles_give_no_known_unit(title):
    assert unit_in(unit_of(title) or "") is None
