"""The screened 2->2 amplitudes and the splitting rates, against independent values."""

import json
from pathlib import Path

import numpy as np
import pytest

import quarkamp

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/amy.json").read_text("utf-8"))
MEDIUM = {"alpha_s": 0.3, "screening_mass": 0.6, "temperature": 0.3}


def test_the_screened_amplitudes_are_the_reference_s():
    for point in REFERENCE["points"]:
        medium = {name: point[name] for name in ("alpha_s", "screening_mass")}
        found = quarkamp.squared_amplitude(
            point["process"], point["momenta"], regulators="amy", **medium
        )
        assert found == pytest.approx(point["value"], rel=1e-9)


def test_the_splitting_rates_are_the_reference_s():
    for row in REFERENCE["splittings"]:
        medium = {name: row[name] for name in MEDIUM}
        found = quarkamp.splitting_rate(row["process"], row["energy"], row["fraction"], **medium)
        assert found == pytest.approx(row["value"], rel=0.01)


def test_a_splitting_rate_takes_arrays_and_two_gluons_are_alike():
    fractions = np.linspace(0.1, 0.9, 9)
    rates = quarkamp.splitting_rate("g > g g", [[1.0], [3.0]], fractions, **MEDIUM)
    assert rates.shape == (2, 9)
    assert rates == pytest.approx(rates[:, ::-1])


@pytest.mark.parametrize(
    ("process", "energy", "fraction"),
    [("g > g g", -1, 0.5), ("g > g g", 1, 1.5), ("g g > g g", 1, 0.5), ("g > u d~", 1, 0.5)],
)
def test_what_is_no_splitting_is_refused(process, energy, fraction):
    with pytest.raises(ValueError):
        quarkamp.splitting_rate(process, energy, fraction, **MEDIUM)
