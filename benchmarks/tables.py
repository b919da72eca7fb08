"""Print measurements as the Markdown tables of the docs."""

from collections.abc import Iterable, Sequence

from quarkamp.transport._study.verdicts import Measured


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n" + "| --- " * len(header) + "|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def percent(measured: Measured, reference: Measured) -> str:
    ratio = measured.over(reference)
    return f"{100 * (ratio.value - 1):+.2f} ± {100 * ratio.error:.2f} %"
