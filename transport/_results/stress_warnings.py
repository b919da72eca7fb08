"""What may be wrong with the T^mu nu that hydrodynamics gets."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._quarkamp import Floats
from .._wording import percent
from .matching import match
from .smoothing import GREATEST_ETA, Axis, smooth_tensors

_SLIGHT = 0.001
#: The share of the energy in cells that hold fewer test partons than this gets a warning.
FEW, _MOST_SPARSE = 30, 0.1
#: The smoothing may move the entropy and the flow by this share. Less flow than the second number
#: is mostly noise.
_MOST_SHIFT, _LEAST_FLOW = 0.03, 0.05
_WIDER = 1.1
#: Cells with less than this share of the greatest energy add nothing to the entropy.
_FAINT = 1e-5


def misgivings(
    unformed: float, along_beam: float, frameless: float, sparse: float
) -> Iterator[str]:
    if along_beam:
        yield (
            f"{percent(along_beam)} of the partons lie beyond |eta| = {GREATEST_ETA:g}, and are "
            "left out. This affects only the far ends of the event. They have nearly no p_T in the "
            "list."
        )
    if unformed:
        yield (
            f"Partons with {percent(unformed)} of the energy have not formed yet, and are left "
            "out. This affects the energy by as much. Raise run.end to include them."
        )
    if frameless > _SLIGHT:
        yield (
            f"{percent(frameless)} of the energy lies in cells with about one parton, which has no "
            f"rest frame. This affects their flow, which is held back. Raise the smoothing."
        )
    if sparse > _MOST_SPARSE:
        yield (
            f"{percent(sparse)} of the energy is sampled by under {FEW} test partons within the "
            "smoothing. This affects the results: the flow and the shear are mostly noise there. "
            "Raise numerics.subdivision, the runs of the event or the smoothing."
        )


def _entropy_and_flow(tensors: Floats) -> Floats:
    """The flow is the four-velocity away from the centre of mass, with the weight T^tau tau."""
    matched = match(tensors, _FAINT * tensors[..., 0, 0].max())
    entropy = (matched.energy_density**0.75 * matched.velocity[..., 0]).sum()
    weights = tensors[..., 0, 0] / tensors[..., 0, 0].sum()
    x, y = (index - (weights * index).sum() for index in np.indices(weights.shape)[1:])
    angle, u = np.arctan2(y, x), matched.velocity
    outward = u[..., 1] * np.cos(angle) + u[..., 2] * np.sin(angle)
    return np.array([entropy, max((weights * outward).sum(), _LEAST_FLOW)])


def smoothing_warning(sums: Floats, axes: Sequence[Axis]) -> Iterator[str]:
    """Without smoothing there is only noise. But its effect goes as its square, so that follows
    from a second, wider smoothing.

    Noise raises the flow, so a wider smoothing lowers the flow by removing noise, too. That
    effect shrinks as the width grows, and a third smoothing tells the two apart.
    """
    along, across, _ = axes
    width = max(across.smoothing, across.step / math.sqrt(6))
    # One cell in each width of the Gaussian is enough for these sums.
    every = max(int(width / across.step), 1)

    def measure(smoothing: float) -> Floats:
        axis = across._replace(smoothing=smoothing)
        return _entropy_and_flow(smooth_tensors(sums, [along, axis, axis], every))

    def shifts(narrow: Floats, wide: Floats) -> Floats:
        return np.expm1(np.log(wide / narrow) / (_WIDER**2 - 1))

    smoother = measure(_WIDER * width)
    entropy, flow = shifts(measure(across.smoothing), smoother)
    shift = max(abs(entropy), abs(flow))
    if shift <= _MOST_SHIFT:
        return
    if abs(entropy) <= _MOST_SHIFT:
        _, next_flow = shifts(smoother, measure(_WIDER**2 * width))
        if flow < next_flow < 0:
            yield (
                f"At a smoothing of {width:.2g} fm, the noise of the test partons raises the "
                f"radial flow by about {-flow:.0%}. This affects what hydrodynamics starts from. "
                "Raise numerics.subdivision or the runs of the event."
            )
            return
    enough = float(f"{width * math.sqrt(_MOST_SHIFT / 2 / shift):.2g}")
    step = f" and a step of {enough:g} fm" if across.step > enough else ""
    yield (
        f"Smoothing over {width:.2g} fm changes the entropy by about {entropy:+.0%} and the "
        f"radial flow by {flow:+.0%}. This affects what hydrodynamics starts from. Choose "
        f"a smoothing of {enough:g} fm{step}, with more test partons if that is too noisy."
    )
