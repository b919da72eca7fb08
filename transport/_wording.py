"""Numbers as messages and tables show them."""

import numpy as np

#: A pure number below this is what rounding leaves of zero.
_ROUNDING = 1e-13


def percent(share: float) -> str:
    """A share that is not zero never reads as zero."""
    if share == 0 or share >= 0.001:
        return f"{share:.1%}"
    return f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}%"


def with_error(value: float, error: float, missing: str = "not defined") -> str:
    """Print a value to the second digit of its error, or to four digits without one."""
    if not np.isfinite(value):
        return missing
    if abs(value) < _ROUNDING and not error > _ROUNDING:
        return "0"
    if not error > 1e-9 * abs(value):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    digits = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:,.{digits}f} ± {error:,.{digits}f}"
