"""The `rates` command."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from quarkamp._processes import parse
from quarkamp.cli._terminal import fail, progress_bar, reporting, say, show_table, unused_path
from quarkamp.transport import Config, Rates, load_config, thermal_rates
from quarkamp.transport._config.describe import toml
from quarkamp.transport._config.loading import parse_setting
from quarkamp.transport._results.result import plain
from quarkamp.transport._wording import with_error


def _rows(found: Rates) -> Iterator[list[str]]:
    for order, rate in found.per_parton.items():
        if not rate:
            continue
        share = with_error(100 * found.eta_shares[order], 100 * found.eta_shares_error[order], "")
        total = with_error(rate, found.per_parton_error[order])
        yield [order.replace("to", "->"), total, share]
        for name, value in found.by_process.items():
            if parse(name).order == order:
                yield [f"  {name}", with_error(value, found.by_process_error[name]), ""]
    if math.isfinite(found.successive_3to3):
        successive = with_error(found.successive_3to3, found.successive_3to3_error)
        yield ["successive 2->2, as 3->3", successive, ""]


def _show(config: Config, found: Rates) -> None:
    physics = config.physics
    say(
        f"T = {found.temperature:g} GeV, alpha_s = {found.alpha_s:g}, m_D = "
        f"{found.screening_mass:.3g} GeV, Lambda = {physics.quark_cutoff:g} GeV"
    )
    say(f"Per fm^3: {', '.join(f'{n:.4g} {name}' for name, n in found.densities.items())}\n")
    show_table(("process", "collisions per parton (c/fm)", "share of 1/eta (%)"), _rows(found))
    say(
        f"\nShear viscosity: eta = {with_error(found.eta, found.eta_error)} GeV/fm^2, "
        f"eta/s = {with_error(found.eta_over_s, found.eta_over_s_error)}"
    )
    if math.isfinite(found.eta_over_s_amy):
        say(f"AMY's next-to-leading-log value is eta/s = {found.eta_over_s_amy:.4g}.")
    if 0 < found.per_parton["3to3"] < 2 * found.successive_3to3:
        say("The 3->3 rate is mostly successive 2->2 collisions, and its size is set by Lambda.")
    for remark in found.remarks:
        say(remark)


def _vary(config: Config, vary: Sequence[str], out: Path, overwrite: bool, as_json: bool) -> None:
    from quarkamp.transport._study import rate_scan
    from quarkamp.transport._study.grid import parse_axis

    axes = [parse_axis(text) for text in vary]
    with progress_bar("integrating") as progress:
        rows = rate_scan.rate_scan(config, axes, out, overwrite, progress)
    if as_json:
        print(json.dumps(plain(rows), indent=1))
        return
    columns = {
        "per_parton_2to2": "2->2 (c/fm)",
        "per_parton_1to2": "1->2 (c/fm)",
        "per_parton_2to3": "2->3 (c/fm)",
        "per_parton_3to3": "3->3 (c/fm)",
        "successive_3to3": "successive (c/fm)",
        "eta_over_s_amy": "AMY's eta/s",
    }
    columns = {name: label for name, label in columns.items() if any(r[name] > 0 for r in rows)}
    columns["eta_over_s"] = "eta/s (hbar)"
    show_table(
        [*(key for key, _ in axes), *columns.values()],
        (
            [
                *(toml(row[key]) for key, _ in axes),
                *(with_error(row[n], row.get(f"{n}_error", math.nan)) for n in columns),
            ]
            for row in rows
        ),
    )
    for remarks in filter(None, dict.fromkeys(row["remarks"] for row in rows)):
        say(remarks)
    say(f"\nWrote {rate_scan.TABLE_NAME} and {rate_scan.FIGURE_NAME} to {out}")


def rates(
    file: Path | None,
    settings: Sequence[str],
    vary: Sequence[str],
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    if out and not vary:
        fail("--out is for the table and the plot of --vary. For one gas, use --json.", 2)
    with reporting():
        config = load_config(file, dict(map(parse_setting, settings)))
        if vary:
            _vary(config, vary, out or unused_path("results/rates-{}"), overwrite, as_json)
        elif as_json:
            print(json.dumps(plain(asdict(thermal_rates(config))), indent=1))
        else:
            _show(config, thermal_rates(config))
