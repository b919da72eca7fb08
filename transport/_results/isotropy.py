"""The thermalization time and the relaxation time, from P_L/P_T. NaN means not reached."""

import numpy as np

from .._quarkamp import Floats


def thermalization_time(
    times: Floats, anisotropy: Floats, tolerance: float, duration: float
) -> float:
    """Return t_iso - start: from t_iso, P_L/P_T stays within `tolerance` of 1 until the end.

    It has to stay for `duration`, since free streaming alone can carry it through 1.
    """
    outside = np.flatnonzero(~(np.abs(anisotropy - 1) <= tolerance))
    entry = times[0]
    if len(outside):
        last = outside[-1]
        if last == len(times) - 1:
            return np.nan
        before, after = anisotropy[last : last + 2]
        share = (1 + np.copysign(tolerance, before - 1) - before) / (after - before)
        entry = times[last] + np.nan_to_num(share, nan=1.0) * (times[last + 1] - times[last])
    return float(entry - times[0]) if times[-1] - entry >= duration - 1e-9 else np.nan


def relaxation_time(times: Floats, anisotropy: Floats, tolerance: float) -> float:
    """Fit exp(-(t - start) / tau) to (P_L - P_T) / e, up to where it is first isotropic."""
    excess = (anisotropy - 1) * np.sign(anisotropy[0] - 1)
    count = np.argmin(np.append(excess > tolerance, False))
    if count < 2:
        return np.nan
    elapsed, shape = times[:count] - times[0], excess[:count] / (anisotropy[:count] + 2)
    rate = -np.sum(elapsed * np.log(shape / shape[0])) / np.sum(elapsed**2)
    return float(1 / rate) if rate > 0 else np.nan
