"""Print measurements as the Markdown tables of the docs."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from quarkamp.transport import Config
from quarkamp.transport._study.batch import Batch
from quarkamp.transport._study.converge import Refinements, converge, final
from quarkamp.transport._study.verdicts import Measured

HALF_CELLS = {"half the cells": {"numerics.cell_size_factor": 0.5}}


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n" + "| --- " * len(header) + "|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def percent(measured: Measured, reference: Measured) -> str:
    ratio = measured.over(reference)
    return f"{100 * (ratio.value - 1):+.2f} ± {100 * ratio.error:.2f} %"


def print_convergence(
    config: Config,
    whole: Sequence[str],
    central: Sequence[str] = (),
    more: Refinements = HALF_CELLS,
) -> None:
    """Print what `quarkamp converge` finds for some observables of each region, in per cent."""
    with tempfile.TemporaryDirectory() as folder:
        found = converge(config, Batch(Path(folder)), more, [*whole, *central])
    columns = [*(("whole", name) for name in whole), *(("central", name) for name in central)]
    cells = {
        (each.refinement, region, each.observable): (
            f"{100 * each.change:+.1f} ± {100 * each.change_error:.1f}"
        )
        for region, changes in found.changes.items()
        for each in changes
    }
    as_it_is = f"as it is, at ℓ = {found.base.summary['subdivision']:,}"
    print_table(
        ["", *(f"{'central ' * (region == 'central')}`{name}`" for region, name in columns)],
        [
            [as_it_is, *(final(found.base, *column).text() for column in columns)],
            *(
                [label, *(cells[label, *column] for column in columns)]
                for label in found.refinements
            ),
        ],
    )
