"""The events that a job starts from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._files.grid import Grid
from .._geometries.shape import Description
from .._quarkamp import Species

#: Gives a list's events and warnings. They are not changed, so it may keep them.
Reader = Callable[[Path], tuple[list[Event], list[str]]]


@dataclass(frozen=True)
class Source:
    #: Gives an event by its number: a grid, or the partons of a list that are transported.
    event: Callable[[int], Event | Grid]
    #: Of those that are run.
    descriptions: Sequence[Description]
    subdivision: int
    #: The test partons of each species, in all events together.
    counts: Mapping[Species, int]
    #: Of the largest event: its test partons, and its volume in fm^3 at a given time.
    test_partons: int
    volume: Callable[[float], float]
    mean_energy: float  # GeV
    #: Whether quarkamp exported all the events.
    exported: bool
    #: Tells whether a resumed job still has the same input.
    digest: str
    warnings: list[str]


def unused_events(config: Config, count: int) -> Iterator[str]:
    if count > config.run.runs:
        yield (
            f"The file has {count} events, and each run uses one. This affects the results: "
            f"set run.runs = {count} to use them all."
        )


def given_subdivision(config: Config) -> int:
    if config.numerics.subdivision == "auto":
        raise InputError(
            'numerics.subdivision = "auto" is for initial.distribution = "grid". Give a number, '
            "such as 40; `quarkamp converge` shows whether it is enough."
        )
    return config.numerics.subdivision
