"""Read a configuration's input, and refuse what cannot run, before any work."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._cascade.run import Job
from .._config.describe import unused_keys
from .._config.schema import Config
from .._files.particles import read_with_warnings
from .._geometries.shape import Description
from .._initial.source import Reader, Source
from .._initial.sources import source_of
from .._planning.limits import check_limits, runs_that_fit
from .._planning.plan import Plan, make_plan
from .._rates.coupling import with_coupling
from .._results.ensemble import run_order
from .._results.warnings import before_running


@dataclass(frozen=True)
class Checked:
    """A configuration that has passed every check, with its input read."""

    plan: Plan
    source: Source | None
    warnings: list[str]

    @property
    def events(self) -> Sequence[Description]:
        """Those that are run."""
        return self.source.descriptions if self.source else ()

    @property
    def digest(self) -> str:
        """Tells whether a resumed job has the same input, and the same automatic coupling."""
        chosen = f" {self.plan.config.physics.alpha_s}" * (self.plan.config != self.plan.given)
        return ((self.source.digest if self.source else "") + chosen).strip()

    @property
    def order(self) -> list[int]:
        return run_order(self.plan.config.run.runs, len(self.events))

    def job(self, index: int) -> Job:
        event = self.source.event(index % len(self.events)) if self.source else None
        return Job(self.plan, index, event)


def check(config: Config, *, local: bool, read: Reader = read_with_warnings) -> Checked:
    coupled = with_coupling(config)
    source = source_of(coupled, read)
    plan = make_plan(coupled, source, config)
    check_limits(plan)
    if local:
        runs_that_fit(plan)
    unused = unused_keys(config, plan.kinds, bool(source and source.exported))
    warnings = [*(source.warnings if source else ()), *before_running(plan), *unused.values()]
    return Checked(plan, source, warnings)
