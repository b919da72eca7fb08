"""The code under test, behind one class so that tests can plant errors in it."""

from dataclasses import dataclass

import numpy as np

from quarkamp import _simd
from quarkamp._amplitudes import interference_matrix, squared_amplitude
from quarkamp._inputs import Floats, as_momenta, model_of, pattern_of

#: The screening mass and the quark cutoff, in GeV.
Regulators = tuple[float, float]


@dataclass(frozen=True)
class Subject:
    model: str

    def amplitude(
        self, process: str, points: Floats, regulators: Regulators, alpha_s: float = 0.6
    ) -> Floats:
        mass, cutoff = regulators
        return squared_amplitude(
            process, points, alpha_s=alpha_s, screening_mass=mass, quark_cutoff=cutoff,
            model=self.model,
        )  # fmt: skip

    def matrix(self, points: Floats, regulators: Regulators) -> Floats:
        mass, cutoff = regulators
        return interference_matrix(
            points, screening_mass=mass, quark_cutoff=cutoff, model=self.model
        )

    def in_build(self, build: str, process: str, points: Floats, regulators: Regulators) -> Floats:
        out = np.empty(len(points))
        _simd.load("amplitudes", build).evaluate(
            pattern_of(process)[0],
            model_of(self.model),
            0.6,
            *regulators,
            as_momenta(points, 2 * len(process)),
            out,
            False,
        )
        return out

    def ward_terms(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the ladders' and the star's part of q_mu J^mu, by point and component."""
        kernels = _simd.load("amplitudes", _simd.INSTRUCTIONS)
        out = np.empty((len(points), kernels.WARD_SIZE))
        kernels.ward(as_momenta(points, 6), out)
        return out[:, ::2], out[:, 1::2]
