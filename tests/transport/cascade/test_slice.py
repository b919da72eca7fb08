"""The slice against free streaming and `bjorken`, and the file that MUSIC gets."""

from pathlib import Path

import freestream
import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, load_result, simulate
from quarkamp.transport._cascade.run import run_job
from quarkamp.transport._cascade.state import State
from quarkamp.transport._jobs.checking import check

from benchmarks.exact import run_case
from benchmarks.slices import TRENTO, radial_velocity

HBARC, STEP = 0.19733, 0.2
FREE = {"physics.two_body": "off", "physics.inelastic": False, "run.output_every": 1.1}
ALMOND = Path(__file__).parents[2] / "faults/almond.csv"


def spots(cells=51):
    x, y = np.meshgrid(*2 * [STEP * (np.arange(cells) - (cells - 1) / 2)])
    return sum(
        height * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.5)
        for a, b, height in ((0.6, 1.0, 30), (-0.2, -0.8, 20), (0.1, 0, 10))
    )


def config_of(folder, cells, settings):
    np.savetxt(folder / "grid.dat", cells)
    return load_config(
        TRENTO, {"initial.path": folder / "grid.dat", "initial.grid_step": STEP} | settings
    )


@pytest.fixture(scope="module")
def collided(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slice")
    settings = {"run.start": 0.3, "run.end": 0.8, "run.output_every": 0.01}
    simulate(config_of(folder, spots(), settings), folder / "out")
    return folder / "out"


def test_the_initial_energy_is_the_grids_whatever_the_seed(tmp_path):
    for seed in (1, 2):
        config = config_of(tmp_path, spots(), FREE | {"run.seed": seed, "initial.grid_scale": 2})
        summary = simulate(config).summary
        assert summary["energy"][0] == pytest.approx(2 * spots().sum() * STEP**2, rel=1e-12)
        # Random directions would give 0.006.
        assert abs(summary["flow_2"][0]) < 0.002


def test_free_streaming_is_that_of_the_freestream_package(tmp_path):
    settings = FREE | {"initial.squeeze": 1000, "numerics.subdivision": 1500}
    stress = simulate(config_of(tmp_path, spots(), settings), tmp_path / "out").stress_tensor(
        step=STEP, smoothing=0
    )
    size = len(stress.x)
    # It divides by its own time, where tau belongs, and has y first.
    expected = freestream.FreeStreamer(spots(size), size * STEP / 2, 1.1).Tuv() * 1.1 / 1.2
    expected, found = expected.swapaxes(0, 1), stress.tensor[0, ..., :3, :3]
    assert np.abs(found - expected).max() < 0.05 * expected.max()
    assert found[..., 0, 0].sum() == pytest.approx(expected[..., 0, 0].sum(), rel=1e-3)
    ours = radial_velocity(stress)
    stress.tensor[0, ..., :3, :3] = expected
    assert ours == pytest.approx(radial_velocity(stress), abs=0.005)


def test_the_energy_lost_is_the_work_of_the_longitudinal_pressure(collided):
    result = load_result(collided)
    energy, ratio = result.whole["energy"], result.whole["anisotropy"]
    work = np.trapezoid(energy * ratio / (2 + ratio) / result.times, result.times)
    assert energy[0] - energy[-1] == pytest.approx(work, rel=0.01)
    assert result.summary["energy_drift"] < 1e-12


@pytest.mark.long
def test_the_middle_of_an_even_grid_is_bjorken(tmp_path):
    """At tau = 1 / Q_s the grid's glasma is the built-in one. The errors are 1.5% and 0.5%."""
    timing = {"run.start": HBARC, "run.end": 0.8}
    even = np.full((20, 20), 5.73 / 10 / HBARC**2)
    stress = simulate(
        config_of(tmp_path, even, timing | {"numerics.subdivision": 200}), tmp_path / "out"
    ).stress_tensor()
    inside = np.abs(stress.x) < 1
    middle = stress.tensor[0][inside][:, inside].mean(axis=(0, 1))
    whole = run_case("glasma", run__start=HBARC, run__end=0.8, run__output_every=1).whole
    assert middle[0, 0] == pytest.approx(whole["energy"][-1] / (8 * 0.8 / HBARC), rel=0.02)
    ratio = 2 * 0.8**2 * middle[3, 3] / (middle[1, 1] + middle[2, 2])
    assert ratio == pytest.approx(whole["anisotropy"][-1], rel=0.06)


@pytest.mark.long
def test_a_rotated_and_shifted_grid_has_the_same_flow(tmp_path):
    dense = {"physics.statistics": "classical", "physics.inelastic": False, "run.end": 2.1}
    dense |= {"physics.two_body": "isotropic", "numerics.subdivision": 1000, "run.output_every": 2}
    first, second = (
        simulate(config_of(tmp_path, cells, dense)).summary["flow_2"][-1]
        for cells in (spots(), np.roll(np.rot90(spots()), (5, -3), (0, 1)))
    )
    assert first > 0.03
    assert second == pytest.approx(first, abs=0.007)


def test_threads_and_checkpoints_never_change_the_numbers(tmp_path):
    everything = {"physics.three_body": True, "physics.flavours": 3, "numerics.subdivision": 20}
    config = config_of(tmp_path, spots(), everything | {"run.start": 0.4, "run.end": 0.5})
    job, saved = check(config, local=True).job(0), []

    def watch(_, snapshot):
        saved.append({name: np.array(x) for name, x in snapshot().arrays().items()})

    whole = run_job(job, watch=watch)
    resumed = run_job(job, threads=3, state=State.from_arrays(saved[len(saved) // 2]))
    assert resumed.partons.tobytes() == whole.partons.tobytes()


def test_a_parton_along_the_beam_is_left_out_of_the_stress_tensor(tmp_path):
    (tmp_path / "beam.csv").write_text(ALMOND.read_text() + "21,0.3,0,0,0.3,0,0,5\n")
    settings = FREE | {"initial.path": tmp_path / "beam.csv", "physics.three_body": False}
    result = simulate(
        load_config(TRENTO.parents[2] / "examples/event.toml", settings), tmp_path / "out"
    )
    stress = result.stress_tensor(step=1)
    assert np.isfinite(stress.shear).all()
    assert any("beyond |eta| = 10" in warning for warning in stress.warnings)


def test_what_hydrodynamics_cannot_take_is_refused(stored, collided):
    with pytest.raises(InputError, match='a "cylinder" is none'):
        load_result(stored).stress_tensor()
    with pytest.raises(InputError, match="no event 1"):
        load_result(collided).stress_tensor(1)
    with pytest.raises(InputError, match="Give a step"):
        load_result(collided).stress_tensor(step=0)
