"""What OSC1997A and AMPT's files share: an event is a line with its count, then that many rows."""

from collections.abc import Iterator
from itertools import chain

from .lines import LineError, Lines
from .rows import split, truncated, whole_number
from .table import Table, WidthError


def _fill(table: Table, lines: Lines, end: int) -> None:
    """Add rows until the table has `end` of them, or the file ends."""
    while table.size < end:
        numbers, texts = lines.run(end - table.size)
        if texts:
            table.add(numbers, texts)
        elif (line := next(lines, None)) is None:
            return
        elif split(line[1]):
            table.add([line[0]], [line[1]])


def blocks(
    opening: list[tuple[int, str]], lines: Lines, table: Table, event_fields: int, count_field: int
) -> Iterator[tuple[int, list[str], range]]:
    """Fill the table. Yield each event's line, with its `event_fields` values, and its rows.

    `opening` holds the lines that have been taken already.
    """
    announced: list[tuple[int, range]] = []
    try:
        for line, text in chain(opening, lines):
            if not (fields := split(text)):
                continue
            if len(fields) != event_fields:
                # A fault among the rows above would be the cause.
                table.convert()
                raise LineError(
                    line,
                    f"an event should start here, with {event_fields} values, not {len(fields)}. "
                    "Check the count above; the file may be truncated.",
                )
            count = whole_number(fields[count_field], line, "the number of particles")
            span = range(table.size, table.size + count)
            announced.append((line, span))
            table.count_event(line)
            _fill(table, lines, span.stop)
            if table.size < span.stop:
                table.convert()
                raise truncated(line, table.size - span.start, count)
            yield line, fields, span
        table.check_end(lines.unended)
        table.convert()
    except WidthError as error:
        line, span = next(event for event in announced if error.row in event[1])
        if error.width == event_fields or (error.line == lines.unended and error.row + 1 in span):
            raise truncated(line, error.row - span.start, span.stop - span.start) from None
        raise
