"""What OSC1997A and AMPT's files share: an event is a line with its count, then that many rows."""

from collections.abc import Iterable, Iterator
from itertools import islice

from .rows import LineError, Lines, Row, check_last_row, split, truncated, whole_number


def rows_of(lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    return ((n, fields) for n, line in lines if (fields := split(line)))


def blocks(
    rows: Iterator[Row], lines: Lines, event_fields: int, count_field: int
) -> Iterator[tuple[Row, list[Row]]]:
    """Yield each event's line, which has `event_fields` values, and its particles' rows."""
    for line, fields in rows:
        if len(fields) != event_fields:
            raise LineError(
                line,
                f"an event should start here, with {event_fields} values, not {len(fields)}. "
                "Check the count above; the file may be truncated.",
            )
        count = whole_number(fields[count_field], line, "the number of particles")
        particles = list(islice(rows, min(count, 2**62)))
        found = next(
            (n for n, row in enumerate(particles) if len(row[1]) == event_fields), len(particles)
        )
        if found < count:
            raise truncated(line, found, count)
        check_last_row(lines, particles)
        yield (line, fields), particles
