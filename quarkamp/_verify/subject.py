"""The code under test, behind one class so that tests can plant errors in it."""

from dataclasses import dataclass

import numpy as np

from quarkamp import _polynomials, _simd
from quarkamp._amplitudes import DIAGRAMS, interference_matrix, squared_amplitude
from quarkamp._collinear import SPLITTING_NAMES, splitting_factors
from quarkamp._crossing import Crossed
from quarkamp._inputs import Floats, as_momenta, model_of
from quarkamp._processes import parse

#: The screening mass and the quark cutoff, in GeV. The thermal regulators have T* as a third.
Regulators = tuple[float, ...]


@dataclass(frozen=True)
class Subject:
    model: str

    def amplitude(
        self, process: str, points: Floats, regulators: Regulators, alpha_s: float = 0.6
    ) -> Floats:
        mass, cutoff, *thermal = regulators
        return squared_amplitude(
            process,
            points,
            alpha_s=alpha_s,
            screening_mass=mass,
            quark_cutoff=cutoff,
            model=self.model,
            regulators="thermal" if thermal else "debye",
            temperature=thermal[0] if thermal else None,
        )

    def screened(self, process: str, points: Floats, mass: float) -> Floats:
        return squared_amplitude(process, points, screening_mass=mass, regulators="amy")

    def splitting_function(self, process: str, x: Floats) -> Floats:
        return splitting_factors(SPLITTING_NAMES.index(process), np.ones_like(x), x)[0]

    def matrix(self, points: Floats, regulators: Regulators) -> Floats:
        mass, cutoff = regulators
        return interference_matrix(
            points, screening_mass=mass, quark_cutoff=cutoff, model=self.model
        )

    def _evaluate(
        self, build: str, process: str, points: Floats, regulators: Regulators, **route: bool
    ) -> Floats:
        parsed, out = parse(process), np.empty(len(points))
        _simd.load("amplitudes", build).evaluate(
            Crossed(parsed, **route),
            model_of(self.model),
            0.6,
            *regulators[:2],
            as_momenta(points, len(parsed.legs)),
            out,
            False,
            *regulators[2:],
        )
        return out

    def in_build(self, build: str, process: str, points: Floats, regulators: Regulators) -> Floats:
        return self._evaluate(build, process, points, regulators)

    def general(self, process: str, points: Floats, regulators: Regulators) -> Floats:
        """Use a general kernel even for quarks alone."""
        return self._evaluate(_simd.INSTRUCTIONS, process, points, regulators, general=True)

    def in_other_gauge(self, process: str, points: Floats) -> Floats:
        """Take the polarisations transverse in the frame of the points, without regulators."""
        return self._evaluate(_simd.INSTRUCTIONS, process, points, (0, 0), rest_frame=False)

    def continued(self, points: Floats) -> Floats:
        """Return the polynomial form's matrix at g_s = 1, for energies of either sign."""
        out = np.zeros((len(points), len(DIAGRAMS), len(DIAGRAMS)))
        _polynomials.matrix(as_momenta(points, 6), 0, 0, False, out)
        return out

    def ward_terms(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the ladders' and the star's part of q_mu J^mu, by point and component."""
        kernels = _simd.load("helicity", _simd.INSTRUCTIONS)
        out = np.empty((len(points), kernels.WARD_SIZE))
        kernels.ward(as_momenta(points, 6), out)
        return out[:, ::2], out[:, 1::2]
