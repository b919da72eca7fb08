"""Print what the paper's two errors do to |M|^2 and to thermal collision rates."""

import math

import numpy as np
from quarkamp.transport._units import HBARC

from codegen.paper.diagrams import components
from codegen.paper.tables import read_table
from codegen.pipeline import TABLES
from quarkamp import collision_integral, squared_amplitude, table1
from quarkamp._inputs import Floats
from quarkamp._kinematics import directions, dot, flat_decay, flat_points, massless

#: The thermal box of tests/cases/thermal_rates.toml, in GeV and quarks per fm^3.
_TEMPERATURE, _MASS, _CUTOFF, _DENSITY = 0.5, 0.5, 1.0, 10.0


def slip_term(points: Floats, mass: float) -> Floats:
    """Return what the printed columns add to |M|^2 of uuu, beyond the corrected ones."""
    excess, total = table1(points) - table1(points, corrected=True), np.zeros(len(points))
    for column, term in zip(excess.T, read_table(TABLES), strict=True):
        for gluon in term.left.propagators.args + term.right.propagators.args:
            q = sum(x * points[:, leg - 1] for leg, x in components(gluon.args[0]).items())
            column = column / (dot(np.asarray(q), np.asarray(q)) - mass**2)
        total += (1 if term.left == term.right else 2) * float(term.factor) * column
    return (4 * math.pi * 0.6) ** 4 * total


def _amplitude_ratios(generator: np.random.Generator) -> None:
    points = flat_points(generator, 200_000, 3)
    full, paper = (squared_amplitude("uuu", points, model=model) for model in ("qcd", "paper"))
    slip = slip_term(points, 0.0)
    mixed = squared_amplitude("uud", points, model="paper") / squared_amplitude("uud", points)
    print("| ratio to the full result | 5% | median | 95% |\n| --- | --- | --- | --- |")
    for label, ratio in (
        ("uuu, Eq. (3) alone", (paper - slip) / full),
        ("uuu, both errors", paper / full),
        ("uuu, both errors, over Eq. (3) alone", paper / (paper - slip)),
        ("uud, Eq. (3)", mixed),
    ):
        print(
            f"| {label} | "
            + " | ".join(f"{x:.2f}" for x in np.percentile(ratio, [5, 50, 95]))
            + " |"
        )


def _thermal_triples(generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
    """Return triples, and the factor that turns I33 into collisions per quark and fm/c."""
    p = massless(generator.gamma(3, _TEMPERATURE, (count, 3, 1)) * directions(generator, count, 3))
    return p, _DENSITY**2 / 2 * HBARC**5 / (8 * p[:, :, 0].prod(axis=1))


def _mean(values: Floats) -> str:
    return f"{values.mean():.4f} ± {values.std() / math.sqrt(len(values)):.4f}"


def _rates(generator: np.random.Generator) -> None:
    triples, factors = _thermal_triples(generator, 100_000)
    print(
        "\n| 3→3 collisions per quark and fm/c | qcd | paper | paper - qcd |\n" + "| --- " * 4 + "|"
    )
    totals = np.zeros((2, len(triples)))
    for process, share in (("uuu", 1 / 4), ("uud", 3 / 4)):
        integrals = [
            [
                collision_integral(
                    process,
                    triple,
                    screening_mass=_MASS,
                    quark_cutoff=_CUTOFF,
                    model=model,
                    samples=16,
                    seed=seed,
                )[0]
                for seed, triple in enumerate(triples)
            ]
            for model in ("qcd", "paper")
        ]
        rates = share * factors * np.array(integrals)
        totals += rates
        print(
            f"| {process} | {_mean(rates[0])} | {_mean(rates[1])} | {_mean(rates[1] - rates[0])} |"
        )
    print(f"| all | {_mean(totals[0])} | {_mean(totals[1])} | {_mean(totals[1] - totals[0])} |")

    # The slip's term has no quark pole, so flat phase space, of volume s / (256 pi^3), will do.
    triples, factors = _thermal_triples(generator, 1_000_000)
    total = triples.sum(axis=1)
    points = np.concatenate([triples, flat_decay(generator, total, 3)], axis=1)
    slips = slip_term(points, _MASS) * dot(total, total) / (256 * math.pi**3) / 6
    print(f"| the slip's part of uuu | | | {_mean(factors * slips / 4)} |")


def main() -> None:
    _amplitude_ratios(np.random.default_rng(0))
    _rates(np.random.default_rng(1))


if __name__ == "__main__":
    main()
