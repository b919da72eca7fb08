"""Events of a few dozen gluons: every numerical length must shrink as the subdivision grows."""

from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate
from quarkamp.transport._jobs.checking import check

from benchmarks.exact import CASES

ELLIPSE = Path(__file__).parents[2] / "faults/ellipse.dat"
FREE = {"physics.two_body": "off", "physics.inelastic": False, "physics.statistics": "classical"}


def gaussian(folder, width, height=50.0, name="0.dat"):
    """In TRENTo's layout, on 60 cells of a sixth of its width."""
    x, y = np.meshgrid(*2 * [(np.arange(60) - 29.5) / 6])
    cells = height * np.exp(-(x * x / 0.7 + y * y * 0.7) / 2)
    np.savetxt(folder / name, cells, header=f"mult = {cells.sum() * (width / 6) ** 2}")
    return folder / name


def config(path, settings):
    return load_config(CASES / "trento_event.toml", {"initial.path": path} | settings)


def warned(path, settings):
    return " ".join(check(config(path, settings), local=True).warnings)


@pytest.mark.long
def test_each_place_first_evolves_alone(tmp_path):
    """The standard errors are 1%."""
    early = {"run.end": 0.15, "run.runs": 4}
    narrow, wide = (
        simulate(config(gaussian(tmp_path, width), early | {"numerics.subdivision": subdivision}))
        for width, subdivision in ((0.4, 900), (2.4, 25))
    )
    for name in ("anisotropy", "screening_mass"):
        assert narrow.summary[name][-1] == pytest.approx(wide.summary[name][-1], rel=0.03)


@pytest.mark.parametrize("width", [0.004, 0.4, 40])
def test_the_screening_mass_is_the_local_one_at_any_size(tmp_path, width):
    """m_D^2 goes as e^(1/3), and the gluons as e^(2/3). So m_D has 4/5 of its peak on average."""
    settings = FREE | {"run.end": 0.10001, "run.runs": 1, "initial.squeeze": 1}
    settings |= {"numerics.subdivision": round(300 / width**2) + 1}
    settings |= {"initial.grid_scale": min(1, (10 / width) ** 3)}
    summary = simulate(config(gaussian(tmp_path, width), settings)).summary
    scale, hbarc = summary["events"][0]["saturation_scale"], 0.19733
    energy = 50 * settings["initial.grid_scale"] / 0.1
    # The glasma has <E> = sqrt(3 pi / 8) Q and <1/E> = sqrt(2 pi / 3) / Q, with Q = 1.8 Q_s.
    central = np.sqrt(3 * np.pi * 0.26526 * hbarc**3 * energy * 4 / 3) / (1.8 * scale)
    assert summary["screening_mass"][0] == pytest.approx(0.8 * central, rel=0.03)


@pytest.mark.long
def test_the_showers_of_few_test_partons_do_not_run_away(tmp_path):
    """At the edge one parton's shower can have a leaf to itself, and would split without end."""
    theory = {"physics.regulators": "amy", "physics.inelastic": "collinear", "physics.flavours": 3}
    strong = {"physics.alpha_s": 1.57, "numerics.subdivision": 30, "run.end": 0.8, "run.runs": 4}
    summary = simulate(config(gaussian(tmp_path, 0.8), theory | strong)).summary
    assert max(summary["lost_by_family"].values()) < 0.005
    assert summary["screening_mass"][-1] < summary["screening_mass"][0]
    assert summary["collisions_1to2"] < 500 * summary["test_quarks"][-1]


def test_the_automatic_subdivision_follows_the_smallest_event(tmp_path):
    automatic = {"numerics.subdivision": "auto", "run.runs": 1}
    found = [
        check(config(gaussian(tmp_path, width), automatic), local=True) for width in (0.4, 0.8, 4)
    ]
    small, medium, large = (each.plan.subdivision for each in found)
    assert small == pytest.approx(4 * medium, rel=0.12)
    assert large == 100
    assert not any("resolved" in warning for each in found for warning in each.warnings)
    gaussian(tmp_path, 0.4, name="7.dat")
    assert "Event 7 is not resolved" in warned(tmp_path, automatic | {"run.runs": 2})


def test_the_automatic_subdivision_is_stored_as_a_number_and_resumes(tmp_path):
    automatic = FREE | {"numerics.subdivision": "auto", "run.output_every": 2}
    first = simulate(config(ELLIPSE, automatic | {"run.runs": 1}), tmp_path).summary
    second = simulate(config(ELLIPSE, automatic), tmp_path, resume=True).summary
    assert first["subdivision"] == second["subdivision"] > 100
    with pytest.raises(InputError, match='"auto" is for'):
        simulate(load_config(None, {"numerics.subdivision": "auto"}))


def test_cells_and_regions_are_held_against_the_matter():
    assert "Raise numerics.subdivision" in warned(ELLIPSE, {"numerics.subdivision": 100})
    assert not warned(ELLIPSE, {"numerics.subdivision": 400})
    for coarse in ({"numerics.cell_size_factor": 2}, {"numerics.region_partons": 10}):
        assert "Lower numerics.cell_size" in warned(ELLIPSE, {"numerics.subdivision": 400} | coarse)


@pytest.mark.parametrize(("cross_section", "opaque"), [(0.1, False), (3.0, True)])
def test_cells_are_held_against_the_mean_free_path(cross_section, opaque):
    settings = FREE | {"physics.two_body": "isotropic", "physics.cross_section": cross_section}
    settings |= {"run.end": 0.12, "run.runs": 1, "numerics.subdivision": 200}
    warnings = simulate(config(ELLIPSE, settings)).summary["warnings"]
    assert any("mean free paths" in warning for warning in warnings) == opaque


def test_small_lists_and_cylinders_are_warned_of_their_regions(tmp_path):
    cylinder = {"initial.quarks": 60, "system.radius": 1.9, "run.end": 0.21, "run.runs": 1}
    for subdivision, coarse in ((40, True), (300, False)):
        summary = simulate(
            load_config(None, cylinder | {"numerics.subdivision": subdivision})
        ).summary
        assert any("screening region" in warning for warning in summary["warnings"]) == coarse
    event = {"system.geometry": "collision", "initial.distribution": "file", "run.end": 0.25}
    rows = ELLIPSE.with_name("almond.csv").read_text().splitlines()
    (tmp_path / "few.csv").write_text("\n".join(rows[:200]) + "\n")
    event |= {"initial.path": tmp_path / "few.csv", "physics.three_body": False}
    for size, coarse in (("auto", True), (25, False)):
        settings = event | {"numerics.region_partons": size, "run.runs": 1}
        warnings = simulate(load_config(None, settings)).summary["warnings"]
        assert any("screening region" in warning for warning in warnings) == coarse


@pytest.fixture(scope="module")
def streamed(tmp_path_factory):
    settings = FREE | {"numerics.subdivision": 600, "run.output_every": 2}
    return simulate(config(ELLIPSE, settings), tmp_path_factory.mktemp("streamed"))


def test_smoothing_that_moves_the_flow_says_what_to_choose(streamed):
    (warning,) = streamed.stress_tensor().warnings
    chosen = float(warning.split("a smoothing of ")[1].split()[0])
    assert not streamed.stress_tensor(smoothing=chosen).warnings


def test_noise_in_the_flow_asks_for_more_test_partons_and_not_for_less_smoothing(tmp_path):
    def warnings(subdivision):
        settings = FREE | {"numerics.subdivision": subdivision, "run.runs": 1}
        settings |= {"run.end": 0.8, "run.output_every": 2}
        result = simulate(config(gaussian(tmp_path, 1.5), settings), tmp_path / str(subdivision))
        return " ".join(result.stress_tensor(smoothing=0.12).warnings)

    noisy = warnings(30)
    assert "noise of the test partons raises the radial flow" in noisy
    assert "Choose a smoothing" not in noisy
    assert not warnings(300)


def test_free_streaming_makes_no_momentum_anisotropy_and_loses_the_squeeze(streamed):
    assert np.abs(streamed.whole["momentum_anisotropy"]).max() < 0.002
    cosines = (np.arange(1000) + 0.5) / 1000
    energies = np.sqrt(1 - 0.99 * cosines**2)
    expected = np.mean(0.01 * cosines**2 / energies) / energies.mean()
    assert streamed.whole["rest_frame_pressure"][0] == pytest.approx(expected, rel=0.02)


def test_the_sums_of_a_flowing_gas_are_those_of_its_particles(tmp_path):
    dense = FREE | {"physics.two_body": "isotropic", "physics.cross_section": 3.0}
    dense |= {"run.start": 2.0, "run.end": 2.7, "run.output_every": 1, "run.runs": 1}
    dense |= {"initial.grid_scale": 8, "numerics.subdivision": 40}
    result = simulate(config(ELLIPSE, dense), tmp_path)
    final, (event,) = result.particles(0), result.summary["events"]
    t, _, _, z = final.positions.T
    energy, x, y, along = final.momenta.T
    local = (energy * t - along * z) / 2.7
    anisotropy = abs(np.sum((x * x - y * y) / local) / np.sum((x * x + y * y) / local))
    assert event["momentum_anisotropy"] == pytest.approx(anisotropy, rel=1e-6)
    assert anisotropy > 10 * event["flow_2_error"] > 0
    # The gas is nearly thermal, which its flow hides in the laboratory.
    assert result.whole["anisotropy"][-1] < 0.8
    assert result.whole["rest_frame_pressure"][-1] == pytest.approx(1 / 3, rel=0.1)
