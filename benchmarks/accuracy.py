"""Print the relative error of `squared_amplitude` against 50-digit arithmetic, by region.

Points are made in 50 digits and then rounded to doubles, so the error includes what rounding the
input must cause.
"""

import math
from concurrent.futures import ProcessPoolExecutor

import mpmath as mp
import numpy as np

from benchmarks.oracle import DIGITS, Vector, dot, exact_squared_amplitude
from quarkamp import squared_amplitude

REGIONS = {
    "ordinary": "random energies and directions",
    "soft": "one quark with 10⁻⁶ to 10⁻² of the energy",
    "collinear": "two quarks 10⁻⁶ to 10⁻² rad apart",
    "near pole": "an inner quark with r²/s of 10⁻⁸ to 10⁻³",
    "on axes": "quarks exactly along ±x, ±y and ±z",
    "boosted": "rapidity 3 to 5",
}
#: No regulators, and those of the transport late in the paper's scenario.
REGULATORS = ((0.0, 0.0), (0.15, 1.0))
_POINTS = 40


def _ray(direction: np.ndarray) -> Vector:
    vector = np.array([mp.mpf(x) for x in direction], object)
    return np.array([mp.mpf(1), *(vector / mp.sqrt(vector @ vector))], object)


def _boosted(p: np.ndarray, rapidity: float, axis: Vector) -> np.ndarray:
    along = p[:, 1:] @ axis[1:]
    cosh, sinh = mp.cosh(rapidity), mp.sinh(rapidity)
    spatial = p[:, 1:] + np.outer(along * (cosh - 1) + p[:, 0] * sinh, axis[1:])
    return np.column_stack([p[:, 0] * cosh + along * sinh, spatial])


def exact_point(region: str, generator: np.random.Generator) -> np.ndarray:
    """Choose five directions and three energies; conservation gives the rest."""
    directions, energies = generator.normal(size=(5, 3)), generator.uniform(0.5, 3, 3)
    small, share = 10 ** generator.uniform(-6, -2), generator.uniform(0.2, 0.8)
    if region == "soft":
        energies[2] *= small
    elif region == "collinear":
        directions[generator.choice([1, 3])] = directions[0] + small * generator.normal(size=3)
    elif region == "on axes":
        directions[:4] = np.array([[0, 0, 1], [0, 0, -1], [1, 0, 0], [0, -1, 0]])[
            generator.permutation(4)
        ]
    rays = [_ray(direction) for direction in directions]
    p = [ray * mp.mpf(energy) for ray, energy in zip(rays, energies, strict=False)]
    total, pair = sum(p[1:], start=p[0]), p[0] + p[1]
    if region == "near pole":
        virtuality = dot(pair, pair) * generator.choice([-1, 1]) * 10 ** generator.uniform(-8, -3)
        p.append(rays[3] * ((dot(pair, pair) - virtuality) / (2 * dot(pair, rays[3]))))
    else:
        p.append(rays[3] * (share * dot(total, total) / (2 * dot(total, rays[3]))))
    rest = total - p[3]
    p.append(rays[4] * (dot(rest, rest) / (2 * dot(rest, rays[4]))))
    point = np.array([*p, rest - p[4]])
    if region == "boosted":
        point = _boosted(point, generator.uniform(3, 5), _ray(generator.normal(size=3)))
    return np.roll(point, 3 * generator.integers(2), axis=0)


def errors(region: str, count: int) -> np.ndarray:
    """Return relative errors by regulators and point. Points take uuu, uud and uds in turn."""
    generator, found = np.random.default_rng(0), np.empty((len(REGULATORS), count))
    with mp.workdps(DIGITS):
        for n in range(count):
            point, process = exact_point(region, generator), ("uuu", "uud", "uds")[n % 3]
            for row, (mass, cutoff) in enumerate(REGULATORS):
                value = squared_amplitude(
                    process,
                    point.astype(float),
                    alpha_s=1 / (4 * math.pi),
                    screening_mass=mass,
                    quark_cutoff=cutoff,
                )
                found[row, n] = abs(
                    float(value) / exact_squared_amplitude(process, point, mass, cutoff) - 1
                )
    return found


def main() -> None:
    print("| region | points | bare: median | bare: worst | regulated: median | regulated: worst |")
    print("| --- " * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for region, found in zip(
            REGIONS, pool.map(errors, REGIONS, [_POINTS] * len(REGIONS)), strict=True
        ):
            cells = [f"{f(row):.0e}" for row in found for f in (np.median, np.max)]
            print(f"| {region} | {REGIONS[region]} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
