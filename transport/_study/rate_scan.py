"""Thermal rates over a grid of configuration keys, for one table and one plot."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._config.schema import Config, flatten
from .._figures.canvas import save
from .._files.spreadsheet import write_csv
from .._rates.coupling import with_coupling
from .._rates.gas import Gas
from .._rates.rates import ORDERS, Rates
from .._rates.thermal import thermal_rates
from .._results import ownership
from .grid import Axes, grid_figure, grid_points

TABLE_NAME, FIGURE_NAME = "rates.csv", "rates.png"
_TRIALS = 1_000_000
_PLOTTED = {
    "eta_over_s": "η/s (ħ)",
    "per_parton_3to3": "3→3 collisions per parton (c/fm)",
    "per_parton_2to2": "2→2 collisions per parton (c/fm)",
    "per_parton_2to3": "2→3 collisions per parton (c/fm)",
}
_BESIDE = {
    "per_parton_3to3": ("successive_3to3", "successive 2→2 collisions"),
    "eta_over_s": ("eta_over_s_amy", "AMY, next-to-leading log"),
}


def _columns(rates: Rates) -> dict[str, Any]:
    row: dict[str, Any] = {"screening_mass": rates.screening_mass}
    for order in ORDERS:
        row[f"per_parton_{order}"] = rates.per_parton[order]
        row[f"per_parton_{order}_error"] = rates.per_parton_error[order]
    for name in ("successive_3to3", "eta", "eta_over_s"):
        row |= {key: getattr(rates, key) for key in (name, f"{name}_error")}
    return row | {
        "eta_over_s_amy": rates.eta_over_s_amy,
        "remarks": " ".join(rates.remarks),
        "alpha_s": rates.alpha_s,
    }


def rate_scan(
    base: Config, axes: Axes, out: Path, overwrite: bool, progress: Callable[[float], None]
) -> list[dict[str, Any]]:
    """Return the rows of the table."""
    keys, configs = [key for key, _ in axes], grid_points(base, axes).values()
    for config in configs:
        Gas.of(with_coupling(config))
    with ownership.locked(out):
        ownership.may_resume(
            out, (TABLE_NAME, FIGURE_NAME), job=False, resume=False, overwrite=overwrite
        )
        rows: list[dict[str, Any]] = []
        for config in configs:
            progress(len(rows) / len(configs))
            rates = thermal_rates(config, trials=_TRIALS)
            rows.append({key: flatten(config)[key] for key in keys} | _columns(rates))
        write_csv(out / TABLE_NAME, [list(rows[0]), *(list(row.values()) for row in rows)])
        plotted = dict(_PLOTTED)
        if any(row["per_parton_1to2"] for row in rows):
            del plotted["per_parton_2to3"]
            plotted["per_parton_1to2"] = "splittings per parton (c/fm)"
        figure = grid_figure(keys, rows, base.run.title, plotted, _BESIDE)
        for panel in figure.axes:
            if panel.get_yscale() == "linear":
                panel.set_ylim(0, 1.08 * max(panel.get_ylim()[1], 0) or 1)
        save(figure, out / FIGURE_NAME)
    return rows
