"""The grids of IP-Glasma, KoMPoST, JETSCAPE and TRENTo-3D, and folders of events."""

import gzip
import lzma
from pathlib import Path

import h5py
import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate
from quarkamp.transport._jobs.checking import check

TESTS = Path(__file__).parents[2]
SIDE, STEP, TAU, HBARC = 24, 0.25, 0.2, 0.19732698
IX, IY = np.meshgrid(np.arange(SIDE), np.arange(SIDE))
X, Y = STEP * (IX - SIDE / 2), STEP * (IY - SIDE / 2)
#: An ideal fluid, whose epsilon_2 would be 0.6 at rest. Its flow is even.
E = 100 * np.exp(-((X - 0.5) ** 2) / 0.32 - Y**2 / 1.28)
U = np.array([1, 0.3, -0.4]) / np.sqrt(0.75)
T = [E * (4 * U[0] * u - (n == 0)) / 3 for n, u in enumerate(U)]
ENERGY = TAU * STEP**2 * T[0].sum()
HEADER = f"# dummy 1 etamax= 1 xmax= {SIDE} ymax= {SIDE} deta= 0 dx= {STEP} dy= {STEP}\n"


def tensor_rows():
    """x is fastest, and a blank line follows each y."""
    zero = 0 * E
    table = np.stack([IX, IY, T[0], E / 2, E / 2, zero, -T[1], -T[2], *4 * [zero]], axis=-1)
    return "".join(
        "".join(" ".join(f"{x:.8g}" for x in row) + "\n" for row in y) + "\n" for y in table
    )


def fluid_rows():
    """y is fastest. Half of T^tau x is put into pi, which is in fm^-4."""
    u, zero = np.array([np.hypot(1, U[2]), 0, U[2]]), 0 * E
    shear = [(T[n] - E * (4 * u[0] * u[n] - (n == 0)) / 3) / HBARC for n in range(3)]
    table = np.stack([zero, X, Y, E, *(zero + x for x in u), zero, *shear, *7 * [zero]], axis=-1)
    rows = table.transpose(1, 0, 2).reshape(-1, 18)
    return "".join(" ".join(f"{x:.8g}" for x in row) + "\n" for row in rows)


def config(path, **settings):
    common = {"initial.path": path, "run.start": TAU, "run.runs": 4, "numerics.subdivision": 500}
    free = {"physics.two_body": "off", "physics.inelastic": False}
    return load_config(TESTS / "cases/trento_event.toml", common | free | settings)


def source(path, **settings):
    return check(config(path, **settings), local=True).source


def written(tmp_path, data, name="Tmunu-t0.2-7.dat"):
    (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return tmp_path / name


def warned(found, words):
    return any(words in warning for warning in found.warnings)


CLEAN = HEADER + tensor_rows()
SAVED = {
    "clean": CLEAN,
    "e, u and pi": HEADER + fluid_rows(),
    "e, u and pi, with no header": fluid_rows(),
    "xz": lzma.compress(CLEAN.encode()),
    "UTF-16 with CRLF": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "commas": CLEAN.replace(" ", ","),
    "semicolons and decimal commas": CLEAN.replace(" ", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_list_of_cells_has_its_energy_places_and_flow(tmp_path, form):
    found = source(written(tmp_path, SAVED[form]))
    (event,), grid = found.descriptions, found.event(0)
    assert (event.label, event.facts["grid_step"], grid.tau) == (7, STEP, TAU)
    assert event.facts["initial_energy"] == pytest.approx(ENERGY, rel=1e-6)
    assert grid.places == pytest.approx(np.array([X[0], X[0]]))
    assert grid.flow == pytest.approx(np.array(T[1:]), abs=1e-5)
    assert not found.warnings


@pytest.mark.parametrize("squeeze", [1, 10])
def test_the_gluons_have_the_cells_momentum(tmp_path, squeeze):
    settings = {"run.end": TAU + 1e-6, "run.runs": 1, "initial.squeeze": squeeze}
    result = simulate(config(written(tmp_path, CLEAN), **settings), tmp_path / "out")
    stress = result.stress_tensor()
    found = TAU * stress.step**2 * stress.tensor[0, ..., 0, :3].sum(axis=(0, 1))
    assert found == pytest.approx(TAU * STEP**2 * np.sum(T, axis=(1, 2)), abs=0.003 * ENERGY)


@pytest.mark.parametrize("header", ["", "my first event\n", "1 2\n", HEADER.replace("24", "512")])
def test_without_a_meaningful_header_the_step_must_be_given(tmp_path, header):
    path = written(tmp_path, header + tensor_rows())
    with pytest.raises(InputError, match=r"initial\.grid_step"):
        source(path)
    (event,) = source(path, **{"initial.grid_step": STEP}).descriptions
    assert event.facts["initial_energy"] == pytest.approx(ENERGY, rel=1e-6)


def test_a_start_that_contradicts_the_name_or_the_header_gets_a_warning(tmp_path):
    assert warned(source(written(tmp_path, CLEAN), **{"run.start": 0.1}), "run.start = 0.2")
    path = written(tmp_path, HEADER.replace("\n", " tau= 0.4\n") + fluid_rows(), "epsilon.dat")
    assert warned(source(path), "run.start = 0.4")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN[: len(CLEAN) // 2], "truncated"),
        ("\n\n".join(CLEAN.split("\n\n")[:20]), "truncated"),
        (CLEAN + CLEAN, "several events"),
        (CLEAN.replace("\n3 0 ", "\n3 nan "), "line 5"),
        (CLEAN.replace("etamax= 1", "etamax= 9"), "layers in eta"),
        (CLEAN.replace("dy= 0.25", "dy= 0.5"), "square ones"),
        (CLEAN.replace("xmax= 24", "xmax= 900000"), "900,000 by 900,000 cells"),
        ("".join(f"{x} {y} 1\n" for x in range(9) for y in range(9)), "with 3 columns"),
    ],
    ids=range(8),
)
def test_a_broken_list_of_cells_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        source(written(tmp_path, text))


def hdf5(tmp_path, name, cells, **attributes):
    with h5py.File(tmp_path / "events.hdf", "w") as file:
        file[name] = cells
        file["event_0"].attrs.update(attributes)
    return tmp_path / "events.hdf"


@pytest.mark.parametrize(
    ("name", "cells"), [("event_0/matter_density", E), ("event_0", E[..., None]), ("event_0", E)]
)
def test_a_stated_step_goes_before_a_derived_one(tmp_path, name, cells):
    (event,) = source(hdf5(tmp_path, name, cells, dxy=STEP, mult=1.0)).descriptions
    assert event.facts["initial_energy"] == pytest.approx(STEP**2 * E.sum())
    assert event.shape.eccentricities[0] == pytest.approx(0.6, abs=0.005)


def test_a_derived_step_that_is_not_round_gets_a_warning(tmp_path):
    mult = STEP**2 * E.sum()
    assert not source(hdf5(tmp_path, "event_0", E, mult=mult)).warnings
    assert warned(source(hdf5(tmp_path, "event_0", E ** (4 / 3), mult=mult)), "no round number")


def test_layers_in_eta_and_a_huge_grid_are_refused_unread(tmp_path):
    for shape, words in (((9, 9, 5), "5 layers"), ((10**6, 10**6), "1,000,000 by 1,000,000")):
        with h5py.File(tmp_path / "events.hdf", "w") as file:
            file.create_dataset("event_0", shape, float, chunks=True)
        with pytest.raises(InputError, match=words):
            source(tmp_path / "events.hdf")


def test_a_folder_counts_each_event_once_or_warns(tmp_path):
    table = "".join(" ".join(map(str, row)) + "\n" for row in E)
    step = {"initial.grid_step": STEP}
    written(tmp_path, table, "ed_event_1.dat")
    written(tmp_path, gzip.compress(table.encode()), "ed_event_1.dat.gz")
    (tmp_path / "ed_event_2.dat").symlink_to("gone")
    found = source(tmp_path, **step)
    assert [event.facts["source"] for event in found.descriptions] == ["ed_event_1.dat"]
    assert warned(found, "ed_event_1.dat.gz is beside")
    assert warned(found, "ed_event_2.dat, lead nowhere")
    assert not warned(found, "both event")
    written(tmp_path, table, "sd_event_1.dat")
    assert warned(source(tmp_path, **step), "are both event 1")


def test_of_ip_glasma_s_folder_only_one_kind_of_file_is_read(tmp_path):
    written(tmp_path, CLEAN)
    written(tmp_path, HEADER + fluid_rows(), "epsilon-u-Hydro-t0.2-7.dat")
    written(tmp_path, "Npart 12\n", "usedParameters7.dat")
    assert [event.label for event in source(tmp_path).descriptions] == [7]
