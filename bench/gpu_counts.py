"""What can be counted of the CUDA back end with no GPU, from NVRTC and the stand-in device. It needs the test extra."""

import argparse
import itertools
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from statistics import fmean
from typing import Any

from bench.gpu import add_city_options, chosen_cities, print_head, print_row
from gpu_psmsbr import Instance, evaluate, solve
from gpu_psmsbr.search.common.backend import Backend, Launch
from gpu_psmsbr.search.common.tables import LANES
from gpu_psmsbr.search.one_truck.search import ANNEAL
from gpu_psmsbr.solving.backends import open_backend
from gpu_psmsbr.solving.runs import begin_run
from gpu_psmsbr.solving.settings import Settings
from tests.cuda.compiler import ARCHITECTURES, occupancy
from tests.cuda.device import run_on_device
from tests.cuda.product import all_kernels, reports
from tests.cuda.standin import counters
from tests.search.spy import spying

PARTS = ("compiler", "launches", "lanes")
_STAND_IN_ARCHITECTURE = "sm_86"
_LAUNCH_GENERATIONS = 16
_LANE_GENERATIONS, _LANE_SAMPLES, _LANE_POPULATION = 40, 5, 8


def print_compiler_table(architectures: list[str]) -> None:
    forms = list(itertools.product(all_kernels(), (True, False)))
    built = reports([(*form, architecture) for form in forms for architecture in architectures])
    title = (
        "Registers a thread, and in brackets the rows (one warp each) that they let a multiprocessor hold, with the "
        "occupancy. Shared memory is all dynamic: it depends on the city."
    )
    print_head(title, "Kernel", "Scratch", *architectures, "Spills, B", "Local, B", "Static shared, B")
    for kernel, shared in forms:
        found = [built[kernel, shared, architecture] for architecture in architectures]
        cells = []
        for architecture, report in zip(architectures, found, strict=True):
            held = occupancy(architecture, registers=report.registers, threads_per_block=LANES)
            cells.append(f"{report.registers} ({held.blocks}, {held.fraction:.0%})")
        _, *most_bytes = map(max, zip(*found, strict=True))
        print_row(kernel.name, "shared" if shared else "global", *cells, *most_bytes)


def counts_by_generation(city: Instance) -> list[counters.Counts]:
    """Rows are opened and closed but not annealed, which would take the stand-in hours."""
    counts = []

    def note(_: Any) -> None:
        counts.append(counters.read())
        counters.reset()

    with spying(most_effort=0):
        solve(city, backend="cuda", generations=_LAUNCH_GENERATIONS + 1, callback=note)
    return counts[1:]  # the first holds the set-up


def print_launch_table(cities: list[Instance], multiprocessors: int) -> None:
    built = reports([(ANNEAL, shared, _STAND_IN_ARCHITECTURE) for shared in (True, False)])

    def resident(shared_bytes: int) -> int:
        registers = built[ANNEAL, shared_bytes > 0, _STAND_IN_ARCHITECTURE].registers
        held = occupancy(
            _STAND_IN_ARCHITECTURE, registers=registers, threads_per_block=LANES, shared_bytes=shared_bytes
        )
        return held.blocks * multiprocessors

    title = (
        f"The anneal on {multiprocessors} multiprocessors of {_STAND_IN_ARCHITECTURE}, with the default population: "
        f"means over {_LAUNCH_GENERATIONS} generations. Launches and bytes are for each generation."
    )
    columns = ("Rows", "In flight", "Fewest in flight", "Launches in shared memory", "Most shared a row, KB")
    print_head(title, "City", *columns, "Launches", "Bytes up", "Bytes down")
    for city in cities:
        counts = run_on_device(counts_by_generation, city, multiprocessors=multiprocessors)
        shapes = [shape for count in counts for shape in count.launches["launch_anneal"].elements()]
        in_flight = [min(shape.grid[0], resident(shape.shared_bytes)) for shape in shapes]
        print_row(
            city.name,
            f"{sum(shape.grid[0] for shape in shapes) / len(counts):,.0f}",
            f"{fmean(in_flight):,.0f}",
            f"{min(in_flight):,}",
            f"{fmean(shape.shared_bytes > 0 for shape in shapes):.0%}",
            f"{max(shape.shared_bytes for shape in shapes) / 1024:.1f}",
            f"{fmean(count.total_launches for count in counts):.1f}",
            f"{fmean(count.bytes_to_device for count in counts):,.0f}",
            f"{fmean(count.bytes_to_host for count in counts):,.0f}",
        )


class Sampler:
    """A back end that runs on the CPU. While it is `sampling`, the device runs a copy of each launch too."""

    def __init__(self, cpu: Backend, device: Backend) -> None:
        self._cpu, self._device = cpu, device
        self.sampling = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cpu, name)

    def run(self, launches: Sequence[Launch]) -> None:
        for launch in launches if self.sampling else ():
            rows = 1 if launch.kernel.name.startswith("anneal") else launch.rows  # one of those takes seconds
            self._device.run([launch._replace(job=self._device.upload(launch.job), rows=rows)])
        self._cpu.run(launches)


def sampled_lane_use(city: Instance, algorithm: str) -> dict[str, counters.LaneUse]:
    with closing(open_backend("cpu", 1)) as cpu, closing(open_backend("cuda")) as device:
        sampler = Sampler(cpu, device)
        settings = Settings(algorithm=algorithm, population=_LANE_POPULATION, generations=_LANE_GENERATIONS)
        search = begin_run(city, sampler, settings).search
        stride = _LANE_GENERATIONS // _LANE_SAMPLES
        for generation in range(_LANE_GENERATIONS):
            # Odd and even generations may differ.
            sampler.sampling = (generation + generation // stride) % stride == stride // 2
            for launch in search.launches(generation, generation / _LANE_GENERATIONS):
                sampler.run([launch])
            search.standing()
        sampler.sampling = True
        tours = search.tours()
    if city.is_full_service:
        evaluate(city, [tours[0].nodes], backend="cuda")
    return counters.read().lane_use


def print_lane_table(cities: list[Instance]) -> None:
    title = (
        f"Lane use in {_LANE_SAMPLES} generations spread over a run, and in finishing and evaluating its route. "
        "docs/cuda-testing.md defines the figures: the two shares are the work that gains nothing from a warp."
    )
    print_head(title, "City", "Kernel", "Warp steps", "Busy lanes of 32", "Single-lane share", "Uniform share")
    fleet = replace(cities[-1], trucks=4, shift_seconds=8 * 3600, stop_seconds=120, bike_seconds=30)
    printed = set()
    for city, algorithm in [*((city, "anneal") for city in cities), (fleet, "anneal"), (cities[0], "paper")]:
        for name, use in run_on_device(sampled_lane_use, city, algorithm, count_lanes=True).items():
            if name != "probe" and (city.name, name) not in printed:
                printed.add((city.name, name))
                cells = f"{use.warp_steps:,}", f"{use.mean_busy_lanes:.1f}"
                shares = f"{use.single_lane_share:.1%}", f"{use.uniform_share:.1%}"
                print_row(city.name, name.removeprefix("launch_"), *cells, *shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_city_options(parser)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    parser.add_argument("--architectures", nargs="+", choices=ARCHITECTURES, default=list(ARCHITECTURES))
    parser.add_argument("--multiprocessors", type=int, default=84, help="of the device (default: 84)")
    args = parser.parse_args()
    cities = chosen_cities(parser, args)
    if "compiler" in args.parts:
        print_compiler_table(args.architectures)
    if "launches" in args.parts:
        print_launch_table(cities, args.multiprocessors)
    if "lanes" in args.parts:
        print_lane_table(cities)


if __name__ == "__main__":
    from bench import gpu_counts  # the device's process finds a function by its module's name

    gpu_counts.main()
