"""Beginning the right search for an instance, and turning its end into a checked plan."""

from collections.abc import Callable
from dataclasses import replace

from gpu_psmsbr.model.assemble import assemble_plan
from gpu_psmsbr.model.checker import check
from gpu_psmsbr.model.full_service import require_full_service
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, require_plan
from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.common.protocol import Search, Start
from gpu_psmsbr.search.one_truck.schedule import anneals_whole_routes, default_generations
from gpu_psmsbr.solving.driver import Clock, SearchRun, Stopwatch
from gpu_psmsbr.solving.settings import PaperSettings, Settings
from gpu_psmsbr.support.errors import InputError

PAPER_POPULATION = 200
_ROUTES_PER_CORE = 4  # selection needs rivals, but each one more starves the others


def fitting_population(instance: Instance, backend: Backend, settings: Settings) -> int:
    """A row for each core, or enough to fill a GPU. A timed run takes as many of these as it finds time for."""
    rows, stops = max(2, backend.parallel_rows), instance.fewest_stops
    if backend.name != "cpu" or not instance.is_full_service:
        return rows
    is_whole = anneals_whole_routes(stops, settings.generations or default_generations(stops, rows))
    return rows * _ROUTES_PER_CORE if is_whole or settings.time_limit is not None else rows


def with_population(settings: Settings, default: int) -> Settings:
    if settings.population is not None:
        return settings
    population = PAPER_POPULATION if settings.algorithm == "paper" else default
    return replace(settings, population=population, is_default_population=True)


def begin_run(
    instance: Instance,
    backend: Backend,
    settings: Settings,
    initial: Plan | None = None,
    clock: Clock | None = None,
    hint: Plan | None = None,
) -> SearchRun:
    """Unless the run is given a clock, its own starts here."""
    assert settings.population is not None
    search = _search_for(instance, settings)
    clock = clock or Stopwatch(backend)
    if settings.algorithm == "paper":
        require_full_service(instance, 'the algorithm "paper"')
    if hint is not None:
        require_plan(hint)
        if initial is not None:
            raise InputError("initial and hint both give the plan to start from: choose one")
        if settings.algorithm == "paper":
            raise InputError('the algorithm "paper" takes no hint')
    if initial is not None:
        _require_valid(instance, initial)
    start = Start(
        settings.seed,
        settings.population,
        initial,
        settings.time_limit,
        settings.generations,
        hint,
        settings.is_default_population,
    )
    return SearchRun(search(instance, backend, start), clock, settings.time_limit, settings.generations)


def finish_run(instance: Instance, backend: Backend, settings: Settings, run: SearchRun) -> Plan:
    plan = assemble_plan(
        instance,
        run.search.tours(),
        backend=backend.name,
        algorithm=settings.algorithm,
        seed=settings.seed,
        population=settings.population,
        generations=run.generation,
    )
    if violations := check(instance, plan):
        raise RuntimeError(f"the search made an invalid plan, which is a bug in gpu-psmsbr: {violations[0]}")
    seconds = run.clock()
    makespan = max((route.seconds or 0 for route in plan.routes), default=0)
    return replace(
        plan,
        seconds=seconds,
        history=[*run.history_of("cost"), (seconds, plan.cost)],
        penalty_history=[*run.history_of("penalty"), (seconds, plan.penalty or 0)],
        makespan_history=[*run.history_of("makespan"), (seconds, makespan)] if instance.minimises_makespan else [],
    )


def _search_for(instance: Instance, settings: Settings) -> Callable[[Instance, Backend, Start], Search]:
    """Imported only now, since each brings in numba."""
    if settings.algorithm == "paper":
        from gpu_psmsbr.search.paper.search import PaperSearch

        paper = settings.paper or PaperSettings()
        paper = paper if settings.generations is None else replace(paper, maxgen=settings.generations)
        return lambda instance, backend, start: PaperSearch(instance, backend, start, paper)
    if instance.is_full_service:
        from gpu_psmsbr.search.one_truck.search import OneTruckSearch

        return OneTruckSearch
    from gpu_psmsbr.search.fleet.search import FleetSearch

    return FleetSearch


def _require_valid(instance: Instance, initial: Plan) -> None:
    if not isinstance(initial, Plan):
        raise InputError(f"initial must be a Plan, not a {type(initial).__name__}; read_plan() loads one from a file")
    if violations := check(instance, initial):
        more = f" (and {len(violations) - 1} more)" if len(violations) > 1 else ""
        raise InputError(f"the initial plan is not valid for this instance: {violations[0]}{more}")
