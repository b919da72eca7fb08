import numpy as np
import pytest
from quarkamp.transport import load_config, simulate

from benchmarks import exact
from benchmarks.exact import run_case
from quarkamp import collision_integral
from quarkamp._kinematics import massless

GEOMETRIC = {"numerics__criterion": "geometric"}


def run_listed(tmp_path, rows, **settings):
    path = tmp_path / "quarks.csv"
    path.write_text(
        "pdg,x,y,z,px,py,pz\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    )
    defaults = {
        "initial.distribution": "file",
        "initial.path": path,
        "numerics.subdivision": 1,
        "numerics.criterion": "geometric",
        "physics.screening_mass": 0.4,
        "run.start": 0,
        "run.runs": 1,
        "system.geometry": "box",
        "system.box_length": 100,
    }
    return simulate(load_config(None, defaults | settings)).summary


@pytest.mark.long
def test_dilute_box_has_the_boltzmann_rate():
    """The standard errors are 0.7%, and one collision per step costs about 1%."""
    screened = run_case(
        "thermal_rates", physics__three_body=False, run__end=0.4, run__runs=2, **GEOMETRIC
    ).summary
    assert screened["collisions_2to2"] == pytest.approx(10_000 * exact.THERMAL_RATES[2], rel=0.03)
    isotropic = run_case(
        "elastic_box",
        initial__quarks=4000,
        system__box_length=10,
        numerics__subdivision=10,
        run__end=0.5,
        run__runs=2,
        run__workers=2,
        **GEOMETRIC,
    ).summary
    assert isotropic["collisions_2to2"] == pytest.approx(40_000 * 1.2 * 0.5 / 2, rel=0.03)


@pytest.mark.parametrize(("share", "collisions"), [(0.99, 1), (1.01, 0)])
def test_pair_collides_within_its_cross_section(tmp_path, share, collisions):
    """The two meet across the box's wall."""
    impact = share * np.sqrt(0.3 / np.pi)
    rows = [(2, 0, 5, 99.5, 0, 0, 1), (1, impact, 5, 0.5, 0, 0, -2)]
    settings = {"physics.two_body": "isotropic", "physics.three_body": False}
    assert run_listed(tmp_path, rows, **settings)["collisions_2to2"] == collisions


@pytest.mark.parametrize(
    ("process", "codes", "exchanges"), [("uuu", (2, 2, 2), 6), ("udu", (2, 1, 2), 2)]
)
@pytest.mark.parametrize(("share", "collisions"), [(0.9, 1), (1.1, 0)])
def test_triple_collides_within_the_radius_of_equation_6(
    tmp_path, process, codes, exchanges, share, collisions
):
    momenta = massless(np.array([[1, 0, 0], [-0.5, 0.75**0.5, 0], [-0.5, -(0.75**0.5), 0]]))
    integral, _ = collision_integral(process, momenta, screening_mass=0.4)
    radius = 0.19733 * np.sqrt(integral * exchanges / 6 / np.pi)
    heights = share * radius * np.array([1, -1, 0])
    rows = [
        (code, *(50 - p[1:] + [0, 0, z]), *p[1:])
        for code, p, z in zip(codes, momenta, heights, strict=True)
    ]
    assert (
        run_listed(tmp_path, rows, **{"physics.two_body": "off"})["collisions_3to3"] == collisions
    )


@pytest.mark.long
@pytest.mark.parametrize("criterion", ["geometric", "stochastic"])
@pytest.mark.parametrize("parallel", [True, False])
def test_coincident_quarks_do_not_hang(tmp_path, criterion, parallel):
    momenta = np.ones((300, 3)) if parallel else np.random.default_rng(0).normal(size=(300, 3))
    rows = [(1 + n % 2, 1, 1, 1, *p) for n, p in enumerate(momenta)]
    summary = run_listed(tmp_path, rows, **{"run.end": 0.2, "numerics.criterion": criterion})
    assert summary["energy_drift"] < 1e-12
    assert not parallel or summary["collisions_2to2"] == summary["collisions_3to3"] == 0


def test_saturation_is_reported():
    summary = run_case(
        None,
        numerics__subdivision=2,
        physics__amplitudes="paper",
        physics__screening_mass=0.4,
        run__end=0.4,
        run__runs=1,
        **GEOMETRIC,
    ).summary
    assert 0.8 < summary["saturation"] <= 1
    assert "saturated" in summary["warnings"][0]
