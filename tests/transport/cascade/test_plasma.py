"""Collisions of gluons, quarks and antiquarks. Statistical tests allow four standard errors."""

from collections import defaultdict

import numpy as np
import pytest
from quarkamp.transport import load_config, simulate

from benchmarks import exact
from benchmarks.exact import run_case, shape_of
from quarkamp._processes import parse

MIXTURE = {"initial.gluons": 200, "initial.antiquarks": 300, "initial.quarks": 400}


@pytest.mark.parametrize(("order", "end"), [("2to2", 0.05), ("2to3", 0.01), ("3to3", 0.002)])
def test_each_order_has_its_thermal_rate(order, end):
    """A short run of the whole plasma, within four standard errors."""
    result = exact.thermal_plasma(order, runs=1, end=end)
    expected = defaultdict(float)
    for name, (ratio, _) in exact.rates_over_references(result).items():
        expected[parse(name).order] += result.summary["collisions_by_process"][name] / ratio
    assert order in expected
    for each, count in expected.items():
        assert abs(result.summary[f"collisions_{each}"] / count - 1) < 4 / count**0.5 < 0.15


@pytest.mark.long
@pytest.mark.parametrize(("order", "tolerance"), [("2to2", 0.01), ("3to3", 0.02)])
def test_every_process_has_its_thermal_rate(order, tolerance):
    """Beside the tolerance, a process gets three standard errors of its count and reference."""
    result = exact.thermal_plasma(order, runs=2, end=2.0 if order == "2to2" else 0.05)
    found = exact.rates_over_references(result)
    assert len(found) == {"2to2": 9, "3to3": 13}[order]
    for name, (ratio, error) in found.items():
        assert abs(ratio - 1) < tolerance + 3 * error < 0.15, name
    assert max(result.summary["lost_by_family"].values()) < 0.01
    assert shape_of(result)[-1, 0] == pytest.approx(1, abs=0.008)


@pytest.mark.long
def test_soft_gluons_stay_thermal():
    """With m_D far above T the contact term rules, and a gluon's rate goes as 1/E."""
    result = run_case(
        "thermal_rates",
        initial__quarks=0,
        initial__gluons=1250,
        physics__flavours=0,
        physics__screening_mass=3.0,
        physics__alpha_s=3.0,
        physics__three_body=False,
        observables__momentum_max=2.0,
        observables__fit="boltzmann",
        run__runs=8,
    )
    assert result.summary["collisions_2to2"] > 50_000
    assert result.summary["lost_rate_fraction"] == 0
    assert result.whole["chi2_per_dof"][-1] < 1.4


@pytest.mark.long
def test_gluons_make_quarks_until_all_share_one_fugacity():
    summary = run_case(
        "thermal_rates",
        initial__quarks=0,
        initial__gluons=2600,
        physics__flavours=2,
        physics__three_body=False,
        numerics__subdivision=10,
        run__end=55.0,
        run__output_every=55.0,
    ).summary
    final = {kind: counts[-1] for kind, counts in summary["composition"].items()}
    # 16 states against 12 and 12. The standard error is 0.45%.
    assert final["gluons"] == pytest.approx(2600 * 16 / 40, rel=0.018)
    assert final["quarks"] == final["antiquarks"]


@pytest.mark.parametrize("geometry", ["box", "cylinder"])
def test_energy_momentum_and_net_flavours_are_conserved(small, tmp_path, geometry):
    def final(name, changes):
        config = load_config(small, {"system.geometry": geometry, **MIXTURE, **changes})
        return simulate(load_config(config, {"system.radius": 2}), tmp_path / name).particles(0)

    def net(event):
        return [np.sum(event.pdg == code) - np.sum(event.pdg == -code) for code in (1, 2, 3)]

    before = final("free", {"physics.two_body": "off", "physics.three_body": False})
    after = final("full", {})
    assert after.momenta.sum(axis=0) == pytest.approx(before.momenta.sum(axis=0), abs=1e-10)
    assert net(after) == net(before) == [100, 100, 0]
    assert 3 in after.pdg


@pytest.mark.parametrize(
    ("change", "made"),
    [
        ({"physics__flavours": 0}, False),
        ({"physics__two_body": "isotropic"}, False),
        ({"physics__flavours": 1}, True),
    ],
)
def test_species_change_only_where_allowed(change, made):
    summary = run_case(
        "thermal_rates",
        initial__quarks=0,
        initial__gluons=1250,
        numerics__subdivision=4,
        physics__three_body=False,
        **change,
    ).summary
    counts = summary["collisions_by_process"]
    assert (summary["composition"]["quarks"][-1] > 0) == made
    assert counts["gg"] > 0 == counts["ud"] + counts["ud~"] + counts["uu~>dd~"]


def test_workers_never_change_the_numbers_of_a_mixture():
    settings = MIXTURE | {"numerics.subdivision": 20, "run.runs": 1, "run.end": 0.23}
    one, three = (
        simulate(load_config(None, settings | {"run.workers": n})).summary for n in (1, 3)
    )
    assert one | {"config": None} == three | {"config": None}
    assert one["collisions_by_process"]["ggg"] > 0
