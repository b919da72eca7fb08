"""Where a job's runs go: into its means, and with a folder into files as well."""

import json
import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._cascade.series import Series
from .._cascade.state import State
from .._files.grid import Grid
from .._files.writing import writing_text
from .._results import hdf5
from .._results.ensemble import Ensemble
from .._results.ownership import RESULT_NAME, SUMMARY_NAME, locked
from .._results.result import Result, make_result
from .checking import Checked
from .folder import Folder

#: In test partons. No more than this stay in memory once they are saved.
LARGE_RUN = 500_000


class Storage:
    """Keeps the means alone. Runs enter them in a fixed order, whichever finishes first."""

    keeps_partons = False

    def __init__(self, checked: Checked) -> None:
        self._checked, self._ensemble = checked, Ensemble(checked.plan, checked.events)
        self._waiting = deque(checked.order)
        self._early: dict[int, Series] = {}

    def missing(self) -> list[int]:
        """Return the runs that are still to do, in their order."""
        return list(self._waiting)

    # Any thread may call these three.

    def load_checkpoint(self, index: int) -> State | None:
        return None

    def save_checkpoint(self, index: int, state: State) -> None:
        pass

    def save_run(self, index: int, state: State) -> None:
        pass

    def add(self, index: int, state: State) -> None:
        """Take in a run that has been saved."""
        self._early[index] = state.series
        while self._waiting and self._waiting[0] in self._early:
            self._ensemble.add(self._early.pop(self._waiting.popleft()))

    def finish(self) -> Result:
        return make_result(self._checked.plan, self._ensemble, self._checked.warnings)


class FolderStorage(Storage):
    """Each run moves into result.h5 as soon as its turn has come, while the later ones go on."""

    keeps_partons = True

    def __init__(self, checked: Checked, folder: Folder, writer: hdf5.Writer) -> None:
        super().__init__(checked)
        self._folder, self._writer, self._missing = folder, writer, set(folder.missing())
        #: Small runs that need not be read from the disk again.
        self._at_hand: dict[int, State] = {}

    def missing(self) -> list[int]:
        return [index for index in self._waiting if index in self._missing]

    def load_checkpoint(self, index: int) -> State | None:
        return self._folder.load("checkpoint", index)

    def save_checkpoint(self, index: int, state: State) -> None:
        self._folder.save("checkpoint", index, state)

    def save_run(self, index: int, state: State) -> None:
        self._folder.save("run", index, state)

    def add(self, index: int, state: State) -> None:
        self._missing.discard(index)
        if 0 < (len(self._at_hand) + 1) * len(state.partons) < LARGE_RUN:
            self._at_hand[index] = state
        # Large runs wait until the workers have given their memory back.
        if self._missing and self._checked.plan.most_partons < LARGE_RUN:
            self._gather()

    def _gather(self) -> None:
        while self._waiting and self._waiting[0] not in self._missing:
            index = self._waiting.popleft()
            record = self._folder.record(index, self._at_hand.pop(index, None))
            self._ensemble.add(record.series)
            self._writer.add_run(index, record)

    def finish(self) -> Result:
        self._gather()
        result, first = super().finish(), self._checked.job(0).event
        self._writer.finish(
            result, self._checked.digest, first if isinstance(first, Grid) else None
        )
        with writing_text(self._folder.path / SUMMARY_NAME) as stream:
            json.dump(result.summary, stream, indent=1, allow_nan=False)
        self._folder.clear_partial()
        return hdf5.load_result(self._folder.path)


@contextmanager
def storage_for(
    checked: Checked, out: str | os.PathLike[str] | None, *, resume: bool, overwrite: bool
) -> Iterator[Storage]:
    """A folder is held alone for as long as this lasts."""
    if out is None:
        yield Storage(checked)
        return
    with locked(Path(out)):
        folder = Folder(Path(out), checked.plan, checked.digest)
        folder.prepare(resume=resume, overwrite=overwrite)
        folder.drop_damaged_runs()
        writer = hdf5.Writer(folder.path / RESULT_NAME)
        try:
            yield FolderStorage(checked, folder, writer)
        finally:
            writer.discard()
