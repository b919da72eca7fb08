"""A subject with seeded points, and the processes that reach each of its kernels."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from quarkamp._inputs import Floats
from quarkamp._kinematics import boost, directions
from quarkamp._processes import parse
from quarkamp._verify.points import ordinary_points
from quarkamp._verify.subject import Regulators, Subject

#: One process for each helicity kernel, and one for each general kernel.
QUARKS = ("uu", "ud", "uuu", "uud", "udu", "udd", "uds")
PARTONS = (
    *("gg", "ug", "uu~", "ud~"),
    *("gg>ggg", "ug>ugg", "uu>uug", "ud~>ud~g"),
    *("ggg", "ugg", "uug", "udg", "uuu~", "uud~", "uds~"),
)
#: None, and the Debye ones. The thermal ones have a frame, and no polynomial form.
REGULATORS: tuple[Regulators, ...] = ((0.0, 0.0), (0.35, 1.0))
THERMAL: Regulators = (0.35, 1.0, 0.3)
#: The polynomial form is a thousand times slower, and takes this many points at most.
MATRIX_POINTS = 1000


class Trial:
    def __init__(self, subject: Subject, count: int, seed: int) -> None:
        self.subject, self.count, self.generator = subject, count, np.random.default_rng(seed)
        self._points = {
            f"{a}to{b}": ordinary_points(self.generator, count, a, b)
            for a, b in product((2, 3), repeat=2)
        }

    def points(self, process: str) -> Floats:
        return self._points[parse(process).order]

    def known(self, processes: Iterable[str]) -> list[str]:
        """Keep those that the subject's model has."""
        return [p for p in processes if self.subject.model == "qcd" or parse(p).quarks_alone]

    def cases(
        self, *processes: str, among: Sequence[Regulators] = (*REGULATORS, THERMAL)
    ) -> Iterator[tuple[str, Floats, Regulators, Floats]]:
        for process, regulators in product(self.known(processes or QUARKS + PARTONS), among):
            points = self.points(process)
            yield process, points, regulators, self.subject.amplitude(process, points, regulators)

    def invariance(
        self, change: Callable[[Floats], Floats], among: Sequence[Regulators]
    ) -> Iterator[Floats]:
        for process, points, regulators, value in self.cases(among=among):
            yield self.subject.amplitude(process, change(points), regulators) / value - 1

    def lorentz_transformation(self, most_rapidity: float = 2) -> Callable[[Floats], Floats]:
        """Draw a rotation and a boost for each point."""
        generator, count = self.generator, self.count
        rotations = np.linalg.qr(generator.normal(size=(count, 3, 3))).Q
        rotations *= np.linalg.det(rotations)[:, None, None]
        rapidity = generator.uniform(0, most_rapidity, (count, 1))
        frames = np.hstack([np.cosh(rapidity), np.sinh(rapidity) * directions(generator, count)])
        return lambda p: boost(np.concatenate([p[..., :1], p[..., 1:] @ rotations], -1), frames)
