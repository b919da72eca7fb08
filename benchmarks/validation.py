"""Print the tables of docs/validation.md, and draw its figure."""

import logging
import sys
from pathlib import Path
from typing import Any

import numpy as np
from quarkamp.transport import Result, load_config
from quarkamp.transport._figures.canvas import colour, panels, save
from quarkamp.transport._planning.processes import family
from quarkamp.transport._study.verdicts import Measured

from benchmarks import exact
from benchmarks.exact import run_case, shape_of
from benchmarks.tables import HALF_CELLS, percent, print_convergence, print_table
from quarkamp._processes import parse

FIGURE = Path(__file__).parent.parent / "docs" / "figures" / "validation.png"
_COUNTS = ("collisions_2to2", "collisions_3to3")


def rates() -> None:
    thermal = run_case("thermal_rates", run__runs=60).whole
    elastic = run_case("elastic_box", run__runs=40, run__workers="auto").whole
    geometric = run_case(
        "thermal_rates", numerics__criterion="geometric", physics__three_body=False, run__runs=8
    ).whole
    exposure = 1250 * 40 * 2.0
    print_table(
        ("collisions", "difference from the reference"),
        (
            (label, percent(Measured.final(found, f"collisions_{n}to{n}"), Measured(*expected)))
            for label, found, n, expected in (
                ("elastic box", elastic, 2, (117_116, 0)),
                (
                    "thermal 2→2",
                    thermal,
                    2,
                    np.array([exact.THERMAL_RATES[2], 6e-4]) * exposure / 2,
                ),
                (
                    "thermal 3→3",
                    thermal,
                    3,
                    np.array([exact.THERMAL_RATES[3], 8e-4]) * exposure / 3,
                ),
                (
                    "thermal 2→2, geometric",
                    geometric,
                    2,
                    np.array([exact.THERMAL_RATES[2], 6e-4]) * exposure / 2,
                ),
            )
        ),
    )


def plasma() -> None:
    rows = []
    for order, runs, end in (("2to2", 8, 4.0), ("2to3", 8, 0.3), ("3to3", 8, 0.1)):
        result = exact.thermal_plasma(order, runs, end)
        for name, (ratio, error) in exact.rates_over_references(result).items():
            lost = result.summary["lost_by_family"][family(parse(name))]
            rows.append((name, f"{100 * (ratio - 1):+.1f} ± {100 * error:.1f} %", f"{lost:.2%}"))
    print_table(("process", "difference from the reference", "rate lost by its family"), rows)


def curves() -> None:
    figure, axes = panels(1, 3, 4.4)
    solution, relaxation, free = axes[0]
    result = run_case(
        "elastic_box",
        initial__distribution="bkw",
        numerics__subdivision=10,
        run__runs=40,
        run__end=20.0,
        run__output_every=1.0,
        run__workers="auto",
    )
    found, expected = shape_of(result), exact.bkw_shape(1.2 * result.times)
    for k in range(3):
        solution.plot(result.times, expected[:, k], color=colour(k), label=f"k = {k + 2}")
        solution.plot(result.times, found[:, k], ".", color=colour(k))
    solution.set(title="exact solution", ylabel=r"$\langle E^k\rangle$ over equilibrium")
    worst = ", ".join(f"{x:.2%}" for x in np.abs(found / expected - 1).max(axis=0))
    rows = [("exact solution, moments 2, 3 and 4", worst)]

    for three_body, label in ((True, "2→2 and 3→3"), (False, "2→2 alone")):
        result = run_case("relaxation", physics__three_body=three_body, run__runs=24)
        values, errors = exact.RELAXATION[three_body]
        relaxation.plot(result.times, values, color=colour(three_body), label=label)
        relaxation.plot(result.times, result.whole["anisotropy"], ".", color=colour(three_body))
        pulls = (result.whole["anisotropy"] - values) / np.hypot(
            errors, result.whole["anisotropy_error"]
        )
        rows.append((f"relaxation, {label}", f"{np.abs(pulls).max():.1f} standard errors"))
    relaxation.set(title="independent simulation in a box", ylabel="$P_L/P_T$")

    result = run_case(None, physics__two_body="off", physics__three_body=False, run__runs=100)
    analytic = np.array([exact.free_central_anisotropy(t - 0.2) for t in result.times])
    free.semilogy(result.times, analytic, color=colour(0), label="quadrature")
    free.plot(result.times, result.central["anisotropy"], ".", color=colour(0))
    free.set(title="free streaming, central region", ylabel="$P_L/P_T$")
    pulls = (result.central["anisotropy"] - analytic) / result.central["anisotropy_error"]
    rows.append(("free streaming", f"{np.abs(pulls).max():.1f} standard errors"))
    for panel in axes[0]:
        panel.set_xlabel("t (fm/c)")
        panel.legend()
    save(figure, FIGURE)
    print_table(("curve", "worst deviation"), rows)


def _shape_row(label: str, result: Result, expected: Any) -> list[str]:
    late = shape_of(result)[len(result.times) // 2 :].mean(axis=0) / expected
    collided = 2 * result.summary["collisions_2to2"] + 3 * result.summary["collisions_3to3"]
    per_quark = collided / result.summary["test_quarks"][0]
    return [label, f"{per_quark:.0f}", *(f"{x - 1:+.2%}" for x in late)]


def equilibrium() -> None:
    long = {"run__end": 40.0, "run__output_every": 2.0, "run__runs": 2}
    alone: dict[str, dict[str, Any]] = {
        "2→2, pQCD": {"physics__three_body": False},
        "2→2, isotropic": {"physics__three_body": False, "physics__two_body": "isotropic"},
        "3→3, qcd": {"physics__two_body": "off"},
        "3→3, paper": {"physics__two_body": "off", "physics__amplitudes": "paper"},
    }
    rows = [
        _shape_row(name, run_case("thermal_rates", **long, **k), 1) for name, k in alone.items()
    ]
    dense = {
        "initial__distribution": "bkw",
        "system__box_length": 2.75,
        "run__output_every": 0.5,
        "run__end": 10.0,
        "run__runs": 2,
    }
    fermi = exact.fermi_dirac(1250 / 2.75**3, 1.5)[2]
    for name, blocking, expected in (
        ("2→2, pQCD", True, fermi),
        ("3→3, qcd", True, fermi),
        ("2→2, pQCD", False, 1),
    ):
        shorter = {"run__end": 4.0, "run__output_every": 0.2} if "3" in name else {}
        result = run_case(
            "thermal_rates", physics__pauli_blocking=blocking, **dense | shorter, **alone[name]
        )
        label = f"dense, {name}, " + ("blocked: Fermi-Dirac" if blocking else "not blocked")
        rows.append(_shape_row(label, result, expected))
    print_table(("process", "collisions per quark", "⟨E²⟩", "⟨E³⟩", "⟨E⁴⟩"), rows)
    print("\nFermi-Dirac differs from Boltzmann by", ", ".join(f"{x - 1:+.1%}" for x in fermi))


def convergence() -> None:
    more = HALF_CELLS | {
        "regions of 5 partons": {"numerics.region_partons": 5, "numerics.subdivision": 160}
    }
    config = load_config(None, {"run.runs": 20})
    print_convergence(config, ["anisotropy", *_COUNTS], ["anisotropy"], more)


def bjorken() -> None:
    whole = run_case("bjorken", run__runs=60).whole
    energy = (whole[f"energy_moments{suffix}"][:, 0] / 1.5 for suffix in ("", "_error"))
    curves = (whole["anisotropy"], whole["anisotropy_error"]), tuple(energy)
    print_table(
        ("τ (fm/c)", "P_L/P_T", "reference", "⟨E⟩ / 3T₀", "reference"),
        (
            [
                str(tau),
                *(
                    text
                    for (values, errors), reference in zip(curves, references, strict=True)
                    for text in (Measured(values[tau - 1], errors[tau - 1]).text(), str(reference))
                ),
            ]
            for tau, references in exact.BJORKEN.items()
        ),
    )
    print_table(
        ("α_s", "P_T - P_L over 2η/τ"),
        ([f"{a:g}", Measured(*exact.shear_over_navier_stokes(a, 6)).text()] for a in (2, 3, 4.5)),
    )


def geometric() -> None:
    def row(subdivision: int, runs: int) -> list[str]:
        result = run_case(
            None, numerics__criterion="geometric", numerics__subdivision=subdivision, run__runs=runs
        )
        finals = (Measured.final(r, "anisotropy").text() for r in (result.whole, result.central))
        counts = (f"{result.summary[name] / subdivision:,.0f}" for name in _COUNTS)
        return [str(subdivision), *finals, *counts, f"{result.summary['saturation']:.0%}"]

    print_table(
        ("ℓ", "final P_L/P_T", "central P_L/P_T", "2→2 / ℓ", "3→3 / ℓ", "saturation"),
        (row(*case) for case in ((5, 8), (10, 4), (20, 4), (40, 4), (80, 2))),
    )


def main() -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    parts = {
        part.__name__: part
        for part in (rates, plasma, curves, bjorken, equilibrium, convergence, geometric)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
