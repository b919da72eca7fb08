import json
import shutil

import h5py
import numpy as np
import pytest
from numpy.lib.recfunctions import repack_fields
from quarkamp.transport import InputError, load_config, load_result, simulate
from quarkamp.transport._results.hdf5 import _store
from quarkamp.transport._results.ownership import locked


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "copy")


def test_stored_result_equals_the_one_in_memory(small, stored):
    fresh, loaded = simulate(small), load_result(stored)
    assert loaded.config == small
    assert loaded.summary == fresh.summary == json.loads((stored / "summary.json").read_text())
    assert loaded.central.keys() == fresh.central.keys()
    for name, values in fresh.central.items():
        assert np.array_equal(loaded.central[name], values, equal_nan=True)


def test_series_that_an_older_result_lacks_are_zero_or_left_out(small, folder):
    with h5py.File(folder / "result.h5", "r+") as file:
        for name, lacking in (("sums", "pT"), ("collisions", "ggg"), ("diagnostics", "blocked")):
            table = file.pop(f"runs/0/series/{name}")[()]
            kept = [column for column in table.dtype.names[::-1] if column != lacking]
            _store(file, f"runs/0/series/{name}", repack_fields(table[kept]))
        others = [file[f"runs/{run}/series"] for run in (1, 2)]
        energy = np.mean([run["sums"]["pT"][:, 0] for run in others], axis=0) / 2
    before, after = load_result(folder).summary, simulate(small, folder, resume=True).summary
    assert after["transverse_energy"] == pytest.approx(energy)
    for key in ("collisions_by_process", "collisions_3to3", "anisotropy", "v2", "pauli_blocked"):
        assert after[key] == before[key]
    assert "1 of the 3 runs" in after["warnings"][0]
    assert "did not measure transverse_energy." in after["warnings"][0]


def test_raising_the_runs_adds_to_a_result(small, folder):
    more = load_config(small, {"run.runs": 5, "run.workers": 1})
    shares = []
    resumed = simulate(more, folder, resume=True, progress=shares.append)
    assert shares[0] == 3 / 5
    assert resumed.summary == simulate(more).summary


@pytest.mark.parametrize("change", [{"physics.alpha_s": 0.5}, {"run.seed": 2}, {"run.runs": 2}])
def test_other_changes_cannot_be_resumed(small, stored, folder, change):
    with pytest.raises(InputError, match=f"{next(iter(change))} was"):
        simulate(load_config(small, change), folder, resume=True)
    assert (folder / "result.h5").read_bytes() == (stored / "result.h5").read_bytes()


def test_results_are_replaced_only_when_asked(small, folder):
    other = load_config(small, {"run.seed": 2})
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        simulate(other, folder)
    assert load_result(folder).config == small
    assert simulate(other, folder, overwrite=True).config == other
    assert (folder / "notes.txt").read_text() == "mine"


def test_request_too_large_for_the_disk_overwrites_nothing(small, folder):
    huge = load_config(small, {"run.runs": 10**6, "numerics.subdivision": 10_000})
    with pytest.raises(InputError, match="whose disk holds"):
        simulate(huge, folder, overwrite=True)
    assert load_result(folder).config == small


def test_folder_in_use_is_refused(small, folder):
    with locked(folder), pytest.raises(InputError, match="in use"):
        simulate(small, folder, overwrite=True)
    assert load_result(folder).config == small


def test_newer_format_is_named(folder):
    with h5py.File(folder / "result.h5", "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        load_result(folder)


@pytest.mark.long
def test_damage_is_never_read_as_numbers(stored, folder):
    def contents(path):
        result = load_result(path)
        arrays = [*result.whole.values(), *(result.particles(run).momenta for run in range(3))]
        return result.summary, [array.tobytes() for array in arrays]

    whole, data, refused = contents(stored), (stored / "result.h5").read_bytes(), 0
    for place in np.linspace(0, len(data) - 64, 40, dtype=int):
        for damaged in (data[:place], data[:place] + b"\xa5" * 64 + data[place + 64 :]):
            (folder / "result.h5").write_bytes(damaged)
            try:
                assert contents(folder) == whole
            except InputError as error:
                refused += "damaged" in str(error)
    assert refused > 50
