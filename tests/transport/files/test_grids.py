"""Energy grids as TRENTo writes them, as people save them, and broken."""

import gzip
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
from quarkamp.transport import InputError, load_config
from quarkamp.transport._jobs.checking import check

TESTS = Path(__file__).parents[2]
TRENTO = TESTS / "cases/trento_event.toml"
STEP = 0.25
X, Y = np.meshgrid(*2 * [STEP * (np.arange(32) - 15.5)])
#: A Gaussian off the centre, twice as long in y. Its epsilon_2 is (4 - 1) / (4 + 1).
CELLS = np.round(60 * np.exp(-((X - 0.5) ** 2) / 0.32 - Y**2 / 1.28), 6)
MULT = CELLS.sum() * STEP**2


def table(cells=CELLS, separator=" "):
    return "".join(separator.join(f"{x:.10g}" for x in row) + "\n" for row in cells)


def header(number=0):
    return f"# event {number}\n# b     = 7.5\n# npart = 9\n# mult  = {MULT:.10g}\n# e2    = 0.6\n"


def source(path, **settings):
    config = load_config(TRENTO, {"initial.path": path, "run.runs": 20} | settings)
    return check(config, local=True).source


def written(tmp_path, data, name="0.dat"):
    (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return tmp_path / name


def write_hdf5(path, count):
    with h5py.File(path, "w") as file:
        for n in range(count):
            dataset = file.create_dataset(f"event_{n}", data=CELLS, compression="gzip")
            dataset.attrs.update(b=7.5, mult=MULT)
    return path


def test_a_grid_has_its_step_its_energy_and_its_shape(tmp_path):
    found = source(written(tmp_path, header(3) + table()), **{"numerics.subdivision": "auto"})
    (event,) = found.descriptions
    assert (event.label, event.impact_parameter, found.event(0).step) == (3, 7.5, STEP)
    assert event.facts["initial_energy"] == pytest.approx(60 * 2 * np.pi * 0.4 * 0.8, rel=1e-4)
    assert event.shape.eccentricities == pytest.approx((0.6, 0), abs=1e-3)
    assert np.sin(event.shape.planes[0]) == pytest.approx(0, abs=1e-9)
    assert not found.warnings


CLEAN = header() + table()
SAVED = {
    "commas": header() + table(separator=","),
    "commas and spaces": header() + table(separator=", "),
    "a spreadsheet's": header().replace("\n", ",,,\n") + table(separator=","),
    "tabs": header() + table(separator="\t"),
    "decimal commas": (header() + table(separator=";")).replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(".", ","),
    "a title": f"My first event\n\n{CLEAN}\n\n",
    "Windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_the_way_of_saving_makes_no_difference(tmp_path, how):
    clean = source(written(tmp_path, CLEAN))
    other = source(written(tmp_path, SAVED[how]))
    assert (other.digest, other.descriptions) == (clean.digest, clean.descriptions)


def test_folders_joined_files_and_hdf5_give_their_events_in_order(tmp_path):
    (folder := tmp_path / "events").mkdir()
    for n in range(11):
        written(folder, header(n) + table(), f"{n}.dat")
    joined = written(tmp_path, "".join(header(n) + table() for n in range(11)))
    hdf5 = write_hdf5(tmp_path / "all.hdf", 11)
    packed = written(tmp_path, gzip.compress(hdf5.read_bytes()), "all.hdf.gz")
    sources = [source(path) for path in (folder, joined, hdf5, packed)]
    assert len({each.digest for each in sources}) == 1
    for each in sources:
        assert [event.label for event in each.descriptions] == list(range(11))
        assert np.array_equal(each.event(10).cells, CELLS)


def test_many_events_do_not_need_the_memory_of_their_grids(tmp_path):
    path = write_hdf5(tmp_path / "many.hdf", 200)
    source(path)
    tracemalloc.start()
    source(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * CELLS.nbytes / 2


def test_a_table_without_a_header_needs_its_step(tmp_path):
    path = written(tmp_path, table())
    with pytest.raises(InputError, match=r"Set initial\.grid_step"):
        source(path)
    assert (
        source(path, **{"initial.grid_step": STEP}).digest
        == source(written(tmp_path, CLEAN, "1.dat")).digest
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CLEAN.replace("\n0 0 ", "\n0 ", 2), "this row has 32 cells"),
        (CLEAN.replace("\n0 ", "\n-1 ", 1), "row 1, column 1 is -1, which is negative"),
        (CLEAN.replace("\n0 ", "\nnan ", 1), "not a finite number"),
        (CLEAN[:-30], "truncated"),
        (header() + table(CELLS[:20]), "20 by 32"),
        (header(), "no table"),
        (gzip.compress(CLEAN.encode())[:-40], "truncated or damaged gzip"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "truncated or damaged"),
        (header() + table(0 * CELLS), "are zero"),
        ((TESTS / "lists/disc.csv").read_bytes(), "is a particle list"),
        ((TESTS / "lists/zpc_modern.dat").read_bytes(), "is a particle list"),
    ],
    ids=range(11),
)
def test_a_broken_grid_is_refused_with_the_cause(tmp_path, data, words):
    with pytest.raises(InputError, match=words):
        source(written(tmp_path, data))


def test_a_grid_is_no_particle_list(tmp_path):
    as_list = {"initial.distribution": "file", "system.geometry": "collision"}
    for path in (written(tmp_path, CLEAN), write_hdf5(tmp_path / "one.hdf", 1)):
        with pytest.raises(InputError, match="is an energy grid"):
            source(path, **as_list)


@pytest.mark.parametrize(
    ("data", "settings", "words"),
    [
        (table(CELLS[12:22, 12:22]), {"initial.grid_step": STEP}, "touches the grid's edge"),
        (CLEAN, {"initial.grid_step": 0.2}, "header implies 0.25 fm"),
        (CLEAN, {"numerics.subdivision": 2}, "too small for their subdivision"),
        (CLEAN, {"initial.grid_scale": 0.02}, "far from any real collision"),
        (header(4) + table(0 * CELLS) + CLEAN, {}, "Skipped 1 empty event: 4"),
    ],
    ids=range(5),
)
def test_a_doubtful_grid_gets_a_warning(tmp_path, data, settings, words):
    warnings = source(written(tmp_path, data), **settings).warnings
    assert any(words in warning for warning in warnings)
