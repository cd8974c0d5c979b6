"""Solving one instance."""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.solving.auto import gpu_pays
from gpu_psmsbr.solving.backends import choose_backend, open_backend
from gpu_psmsbr.solving.driver import Progress, SearchRun, drive
from gpu_psmsbr.solving.runs import begin_run, finish_run, fitting_population, with_population
from gpu_psmsbr.solving.settings import PaperSettings, Settings
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.interrupts import deferred_interrupt


def solve(
    instance: Instance,
    *,
    backend: str = "auto",
    algorithm: str = "anneal",
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Plan | None = None,
    hint: Plan | None = None,
    callback: Callable[[Progress], bool | None] | None = None,
    progress: bool | None = None,
    paper: PaperSettings | None = None,
) -> Plan:
    """The best plan found, which has passed `check`.

    The run ends at `time_limit` seconds (compilation aside) or after `generations`, whichever comes first; with
    neither, the instance's size decides. Ctrl-C, or a `callback` that returns True, ends it early with the best
    plan so far. `progress` shows a bar, by default only on a terminal. `initial` is a valid plan to improve on.
    `hint` is a plan for other stocks or trucks, whose order of stops is a good start.

    Without `time_limit`, the same seed, population and generations give the same plan on any back end and any
    number of threads. The default population fits the device, so pass the plan's own to repeat a run elsewhere.
    """
    require_instance(instance)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not a {type(callback).__name__}")
    settings = Settings(
        algorithm=algorithm,
        time_limit=time_limit,
        generations=generations,
        population=population,
        seed=seed,
        threads=threads,
        paper=paper,
    )
    with closing(open_backend(choose_backend(backend, gpu_pays(instance, settings)), settings.threads)) as device:
        settings = with_population(settings, fitting_population(instance, device, settings))
        run = begin_run(instance, device, settings, initial, hint=hint)
        with deferred_interrupt() as interrupted, _progress_bar(progress) as show:

            def should_stop(run: SearchRun) -> bool:
                show(run)
                try:
                    return bool(callback is not None and callback(run.progress)) or interrupted.is_set()
                except KeyboardInterrupt:
                    return True

            drive(device, [run], should_stop)
        with deferred_interrupt():  # afresh, since a Ctrl-C may have ended the search
            plan = finish_run(instance, device, settings, run)
            if initial is not None and instance.is_full_service and plan.cost > initial.cost:
                # The search ranks routes by rounded legs, so its gain can be a loss in the user's units.
                kept = finish_run(instance, device, settings, begin_run(instance, device, settings, initial))
                seconds = run.clock()
                history = [*run.history_of("cost"), (seconds, kept.cost)]
                return replace(kept, generations=plan.generations, seconds=seconds, history=history)
            return plan


@contextmanager
def _progress_bar(wanted: bool | None) -> Iterator[Callable[[SearchRun], None]]:
    if not (sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted):
        yield lambda run: None
        return
    from tqdm import tqdm

    with tqdm(total=1.0, bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}", leave=False, miniters=0) as bar:

        def show(run: SearchRun) -> None:
            now = run.progress
            bar.set_postfix_str(f"cost {now.cost:,.0f}" + f", {now.unmet:,} off target" * bool(now.unmet), False)
            bar.update((now.spent or 0) - bar.n)

        yield show
