"""Bring what format 1 stored into today's form. Its runs had u, d and s quarks alone."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._cascade.series import named
from .._files.event import Event
from .._geometries.labels import species_places
from .._loops.partons import PARTON
from .._quarkamp import KINDS, Floats
from .result import Result

# What format 1 knew by position. These lists never change.
_SUMS = ("count", "E", "E2", "E3", "E4", "longitudinal", "transverse", "screening")
_DIAGNOSTICS = (
    "steps",
    "parton_steps",
    "trials_2to2",
    "trials_qqq",
    "expected_2to2",
    "expected_qqq",
    "lost_qqq",
    "blocked",
    "outside_grid",
    "cut_short",
    "peak_occupation",
)
#: Two more columns, for other orders of uud, were always zero.
_PROCESS_COLUMNS = {"uu": 0, "ud": 1, "uuu": 2, "uud": 3, "uds": 6}

_IS_QUARKS = np.array([kind == "quarks" for kind in KINDS])


def _by_kind(values: Floats, otherwise: float) -> Floats:
    return np.where(_IS_QUARKS, values[..., None], otherwise)


def _sums(sums: Floats) -> NDArray[Any]:
    split = ("count", "longitudinal", "transverse")
    columns = [sums, *(_by_kind(sums[..., _SUMS.index(name)], 0.0) for name in split)]
    names = [*_SUMS, *(f"{name}_{kind}" for name in split for kind in KINDS)]
    return named(np.concatenate(columns, axis=-1), names)


def series_arrays(stored: Mapping[str, NDArray[Any]], **origin: str) -> dict[str, NDArray[Any]]:
    if not (stored["sums"][:, 0, 0].all() and stored["free_sums"][:, 0, 0].all()):
        raise ValueError("a run has no quarks")
    collisions = stored["collisions"][..., list(_PROCESS_COLUMNS.values())]
    return {
        **stored,
        "origin": np.frombuffer(json.dumps(origin).encode(), np.uint8),
        "sums": _sums(stored["sums"]),
        "free_sums": named(stored["free_sums"], _SUMS),
        "collisions": named(collisions, list(_PROCESS_COLUMNS)),
        "diagnostics": named(stored["diagnostics"], _DIAGNOSTICS),
    }


def state_arrays(stored: Mapping[str, NDArray[Any]], code_version: str) -> dict[str, NDArray[Any]]:
    arrays = series_arrays(stored, code_version=code_version)
    quarks = arrays.pop("quarks")
    partons = np.zeros(len(quarks), PARTON)
    partons["x"], partons["p"] = quarks["x"], quarks["p"]
    partons["species"] = species_places(quarks["pdg"])
    # Only finished runs come here, so what steers a step is of no account.
    steering = {"caps": arrays.pop("cap"), "scales": arrays.pop("extent")[0]}
    return arrays | steering | {"partons": partons, "joined": arrays["clock"]}


def observables(stored: Mapping[str, Floats], subdivision: int) -> dict[str, Floats]:
    """Add the observables that follow from the stored ones."""
    found = dict(stored)
    for suffix in ("", "_error"):
        physical = stored[f"test_quarks{suffix}"] / subdivision
        found[f"composition{suffix}"] = physical[..., None] * _IS_QUARKS
        for name in ("anisotropy", "thermalization_time", "relaxation_time"):
            found[f"{name}_by_species{suffix}"] = _by_kind(stored[name + suffix], np.nan)
    return found


def check_particles(event: Event) -> None:
    """Format 1 has no digests, and its checksums pass a chunk of zeros. Its contents do not."""
    if not (event.positions[:, 0].all() and event.momenta[:, 0].all() and event.pdg.all()):
        raise ValueError("some quarks are all zeros")


def check_result(result: Result) -> None:
    if result.times.tolist() != result.summary["times"] or not result.momentum_edges[1:].all():
        raise ValueError("its axes are zeros")
    for found, summary in (
        (result.whole, result.summary),
        (result.central, result.summary["central"]),
    ):
        for name, values in found.items():
            if name not in summary or summary[name] is None:
                continue
            last = values[-1] if name.startswith("collisions") else values
            if not np.array_equal(last, np.array(summary[name], float), equal_nan=True):
                raise ValueError(f"{name} differs from the summary")
        collided = any(summary["collisions_by_process"].values())
        if collided != found["collisions"].any() or collided != np.nan_to_num(found["rates"]).any():
            raise ValueError("the collisions differ from the summary")
        if np.isfinite(found["temperature"]).any() and not found["occupation"].any():
            raise ValueError("the spectra are zeros")
