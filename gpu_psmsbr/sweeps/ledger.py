"""Which runs of a sweep are finished, which have failed, and which are still to do."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from gpu_psmsbr.model.checker import check
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.sweeps.dispatch import Task
from gpu_psmsbr.sweeps.folder import Folder
from gpu_psmsbr.sweeps.grid import Grid, Setting
from gpu_psmsbr.sweeps.naming import plan_name
from gpu_psmsbr.sweeps.progress import ProgressBar
from gpu_psmsbr.sweeps.runs import Outcome, SweepRun, reason
from gpu_psmsbr.sweeps.sources import Source, Sources
from gpu_psmsbr.sweeps.summary import Record, SettingTotals


class Ledger:
    """The folder is the record of finished runs; only the failures are held in memory."""

    def __init__(self, sources: Sources, grid: Grid, backend: str, folder: Folder, progress: ProgressBar) -> None:
        self.solved = self.reused = self.failed = 0
        self._sources = sources
        self._grid = grid
        self._backend = backend
        self._folder = folder
        self._progress = progress
        self._errors: dict[str, str] = {}

    def missing(self) -> Iterator[Task]:
        for number, source in enumerate(self._sources):
            if city := self._load(source):
                for setting in source.settings:
                    yield from self._missing_seeds(number, source, city, setting)

    def settle(self, run: SweepRun, outcome: Outcome) -> None:
        if isinstance(outcome, str):
            self._errors[run.name] = outcome
            self.failed += 1
            self._progress.tell(f"{run.name.removesuffix('.json')} failed: {outcome}")
        else:
            self._folder.save(run.name, outcome)
            self.solved += 1
        self._progress.advance()

    def records(self) -> Iterator[Record]:
        """Every run, in the grid's order."""
        for number, source in enumerate(self._sources):
            for setting in source.settings or self._grid.settings():
                totals = SettingTotals(number, source.label, setting, source.rankings.get(setting), source.penalty_name)
                for seed in self._grid.seeds:
                    name = self._name(source, setting, seed)
                    error = source.error or self._errors.get(name, "")
                    plan = self._folder.load(name) if source.fingerprint and not error else None
                    yield Record(totals, seed, name, plan, error)

    @property
    def has_penalties(self) -> bool:
        """Whether the plans of any source that has been read state one."""
        return any(source.format > 1 for source in self._sources)

    def _load(self, source: Source) -> Instance | None:
        try:
            city = self._sources.load(source)
        except Exception as error:
            source.error = reason(error)
            self.failed += self._grid.runs_per_source
            self._progress.tell(f"{source.label} failed: {source.error.removeprefix(f'{source.label}: ')}")
            self._progress.skip(self._grid.runs_per_source)
            return None
        for note in city.new_notes:
            self._progress.tell(f"{source.label}: {note}")
        return city

    def _missing_seeds(self, number: int, source: Source, city: Instance, setting: Setting) -> Iterator[Task]:
        instance = cache(partial(setting.applied_to, city))
        for seed in self._grid.seeds:
            name = self._name(source, setting, seed)
            plan = self._folder.load(name)
            if plan and plan.seed == seed and _is_valid(instance, plan):
                self.reused += 1
                self._progress.skip(1)
            else:
                yield SweepRun(name, number, setting, seed), city

    def _name(self, source: Source, setting: Setting, seed: int) -> str:
        return plan_name(source.stem, source.fingerprint, setting, self._backend, seed)


def _is_valid(instance: Callable[[], Instance], plan: Plan) -> bool:
    try:
        return not check(instance(), plan)
    except InputError:  # the run will fail, and say why
        return False
