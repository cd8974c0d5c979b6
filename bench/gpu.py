"""CUDA against the CPU and the GPU model: their plans and times for equal work, and their costs for equal time."""

import argparse
import os
import shutil
import time
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from bench.cases import load_case
from bench.gpu_model.assumptions import GPU_ERROR
from bench.gpu_model.builds import nvdisasm_path
from bench.tables import print_head, print_row
from gpu_psmsbr import BackendError, InputError, Instance, Plan, random_instance, solve, solve_many
from gpu_psmsbr.search.common.thread_pool import core_count
from gpu_psmsbr.solving.backends import choose_backend

BACKENDS = ("cuda", "cpu")
STAND_IN_NOTE = "This is the stand-in device, which runs on the CPU: these times are not a GPU's."
NO_MODEL_NOTE = "With g++, nvidia-cuda-nvdisasm and pyelftools, the GPU model's times would stand beside these."


class GpuTrial(NamedTuple):
    """Several instances go through `solve_many`."""

    title: str
    instances: list[Instance]
    algorithm: str = "anneal"

    def solved(self, backend: str, **options: Any) -> tuple[list[Plan], float]:
        started = time.perf_counter()
        if len(self.instances) == 1:
            plans = [solve(self.instances[0], backend=backend, algorithm=self.algorithm, progress=False, **options)]
        else:
            plans = solve_many(self.instances, backend=backend, algorithm=self.algorithm, **options)
        return plans, time.perf_counter() - started


def trials(cities: list[Instance], batch: int) -> list[GpuTrial]:
    smallest, largest = (extreme(cities, key=lambda city: len(city.ids)) for extreme in (min, max))
    trucks = 2 + len(largest.ids) // 120
    fleet = replace(largest, trucks=trucks, shift_seconds=8 * 3600, stop_seconds=120, bike_seconds=30)
    return [
        *(GpuTrial(city.name, [city]) for city in cities),
        GpuTrial(f"{largest.name}, {trucks} trucks for 8 h", [fleet]),
        GpuTrial(f"{smallest.name}, paper", [smallest], "paper"),
        GpuTrial(f"{smallest.name}, batch of {batch}", [smallest] * batch),
    ]


def can_model() -> bool:
    return bool(shutil.which("g++") and find_spec("elftools") and nvdisasm_path())


def modelled_seconds(trial: GpuTrial, multiprocessors: int, **options: Any) -> float:
    from bench.gpu_model.projection import projecting

    with projecting(multiprocessors, core_count()):
        return trial.solved("cuda", **options)[1]


def equal_work(
    trial: GpuTrial, generations: int, population: int | None, multiprocessors: int
) -> tuple[bool, list[Any]]:
    """The CPU is given the population that the GPU took."""
    for backend in BACKENDS:
        trial._replace(instances=trial.instances[:1]).solved(backend, generations=1, population=1)  # compiles
    trial.solved("cuda", generations=1, population=population)  # a kernel has a form for each place of its rows
    on_gpu, gpu_seconds = trial.solved("cuda", generations=generations, population=population)
    on_cpu, cpu_seconds = trial.solved("cpu", generations=generations, population=on_gpu[0].population)
    same = [plan.routes for plan in on_gpu] == [plan.routes for plan in on_cpu]
    times = [f"{gpu_seconds:.3f}", f"{cpu_seconds:.3f}", f"{cpu_seconds / gpu_seconds:.3g}"]
    if can_model():
        modelled = modelled_seconds(trial, multiprocessors, generations=generations, population=on_gpu[0].population)
        times += [f"{modelled:.3f}", f"{gpu_seconds / modelled:.3g}"]
    return same, [trial.title, on_gpu[0].population, "yes" if same else "NO", *times]


def equal_time(trial: GpuTrial, time_limit: float, population: int | None) -> list[Any]:
    plans = [trial.solved(backend, time_limit=time_limit, population=population)[0][0] for backend in BACKENDS]
    outcomes = [f"{plan.cost:,.0f}" + f" ({plan.unmet:,} unmet)" * bool(plan.unmet) for plan in plans]
    return [trial.title, *outcomes, *(f"{plan.generations:,} x {plan.population:,}" for plan in plans)]


def add_city_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stations", type=int, nargs="+", default=[60, 200, 600, 2000], help="of generated cities")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="reference cases in their place")
    parser.add_argument("--data", type=Path, help="for --cases: the folder that holds pdtsp/, cities/ and gbfs/")


def chosen_cities(parser: argparse.ArgumentParser, args: argparse.Namespace) -> list[Instance]:
    if args.cases and not args.data:
        parser.error("--cases needs --data")
    try:
        return [load_case(args.data, name) for name in args.cases or ()] or list(map(random_instance, args.stations))
    except InputError as error:
        parser.error(str(error))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_city_options(parser)
    parser.add_argument("--generations", type=int, default=20, help="for equal work (default: 20)")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds, for equal time (default: 5)")
    parser.add_argument("--population", type=int, help="default: each back end's own")
    parser.add_argument("--batch", type=int, default=128, help="instances in the batch (default: 128)")
    parser.add_argument("--quick", action="store_true", help="tiny runs, which only show that it all works")
    if parser.parse_args().quick:
        parser.set_defaults(stations=[12], generations=1, time_limit=0.05, population=1, batch=2)
    args = parser.parse_args()
    chosen = trials(chosen_cities(parser, args), args.batch)
    try:
        choose_backend("cuda")
    except BackendError as error:
        parser.exit(2, f"{error}\n")
    import cupy

    from gpu_psmsbr.kernels.probe import describe_devices

    caveat = f"\n\n{STAND_IN_NOTE}" if os.environ.get("GPU_PSMSBR_STANDIN") else ""
    print(f"GPU: {describe_devices()[cupy.cuda.Device().id]}. CPU: {core_count()} cores.")
    multiprocessors = cupy.cuda.Device().attributes["MultiProcessorCount"]
    model = (
        f"The model has {multiprocessors} multiprocessors of an RTX 3090. {GPU_ERROR}" if can_model() else NO_MODEL_NOTE
    )
    title = f"Equal work: generations={args.generations}, set-up included. {model}{caveat}"
    model_columns = ("Model, s", "CUDA / model") if can_model() else ()
    print_head(title, "Case", "Population", "Same plan", "CUDA, s", "CPU, s", "CPU / CUDA", *model_columns)
    differing = []
    for trial in chosen:
        same, cells = equal_work(trial, args.generations, args.population, multiprocessors)
        differing += [trial.title] * (not same)
        print_row(*cells)
    title = f"Equal time: {args.time_limit:g} s. Work is generations x population.{caveat}"
    print_head(title, "Case", "CUDA cost", "CPU cost", "CUDA work", "CPU work")
    for trial in chosen:
        if len(trial.instances) == 1 and trial.algorithm == "anneal":
            print_row(*equal_time(trial, args.time_limit, args.population))
    if differing:
        raise SystemExit(f"\nThe back ends differ on: {'; '.join(differing)}")
    print("\nThe back ends gave the same plans.")


if __name__ == "__main__":
    main()
