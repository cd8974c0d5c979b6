"""How long each launch would take, from the few that are interpreted.

All rows run on the CPU, whose time for them follows their effort, width and temperature. A launch that is drawn as a
sample is interpreted too, and that gives the ratio of GPU time to CPU time for the next launches of its kind.
"""

import copy
import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bench.gpu_model.assumptions import BLOCK_START_CYCLES, CYCLES_PER_SECOND
from bench.gpu_model.clock import makespan
from bench.gpu_model.interpreter import Trace
from bench.gpu_model.program import Program, program_of
from bench.gpu_model.rows import RowTimer
from bench.gpu_model.snapshot import Snapshot, Uploads, resident_blocks
from gpu_psmsbr.kernels.shape import Gpu, shape_of
from gpu_psmsbr.search.common.backend import Kernel, Launch

SAMPLE_EVERY = 25
_SAMPLES_IN_RATIO = 3
_WAVES_INTERPRETED, _WAVES_PROFILED = 2, 4
_USUAL_SLOW_ROW = 0.9  # a quantile: the very slowest on a CPU is often one that was interrupted


class LaunchKind(NamedTuple):
    """The sizes are bit lengths, so launches of one kind are within a factor of two."""

    kernel: Kernel
    shared: bool
    resident: int
    rows_size: int
    scratch_size: int


@dataclass
class Sample:
    program: Program
    profile: Trace | None
    seconds: float
    cpu_seconds: float
    predicted_seconds: float | None  # by the samples before it
    launches: int = 1  # that it stands for


@dataclass
class Launches:
    """Of one kind."""

    count: int = 0
    rows: int = 0
    seconds: float = 0.0
    samples: list[Sample] = field(default_factory=list)

    def predicted_seconds(self, cpu_seconds: float) -> float:
        recent = self.samples[-_SAMPLES_IN_RATIO:]
        return cpu_seconds * sum(sample.seconds for sample in recent) / sum(sample.cpu_seconds for sample in recent)


class LaunchSampler:
    """With `profiles`, each sample also gets a trace of rows that are a fair choice, rather than the slowest."""

    def __init__(self, gpu: Gpu, timer: RowTimer, sample_every: int, profiles: bool) -> None:
        self.gpu, self._timer, self._sample_every, self._profiles = gpu, timer, sample_every, profiles
        self.uploads = Uploads()
        self.by_kind: dict[LaunchKind, Launches] = defaultdict(Launches)
        self._random = random.Random(0)  # by chance, so as not to fall in step with a schedule's own rhythm

    def run(self, group: Sequence[Launch]) -> float:
        """Runs launches that a GPU would run as one, and returns the seconds that it would take."""
        kernel, (rows, shape) = group[0].kernel, shape_of(self.gpu, group)
        resident = resident_blocks(self.gpu, program_of(kernel, shape.shared), shape)
        share = -(-shape.most_rows // self.gpu.multiprocessors)  # of the fullest multiprocessor
        kind = LaunchKind(kernel, shape.shared, resident, (share - 1).bit_length(), shape.scratch_words.bit_length())
        alike = self.by_kind[kind]
        alike.count += 1

        def launch_time(row_times: np.ndarray) -> float:
            parts = (row_times[first : first + shape.most_rows] for first in range(0, rows, shape.most_rows))
            return sum(makespan(part.tolist(), resident * self.gpu.multiprocessors) for part in parts)

        def run_on_cpu() -> tuple[np.ndarray, float]:
            row_seconds = np.concatenate([self._row_seconds(launch) for launch in group])
            return row_seconds, launch_time(row_seconds.clip(max=np.quantile(row_seconds, _USUAL_SLOW_ROW)))

        if self._random.random() * min(alike.count, self._sample_every) < 1:
            tables = self.uploads.tables(group)
            snapshot, rehearsed = Snapshot(self.gpu, group, tables), self._rehearsed(group)
            profile = _profile(self.gpu, Snapshot(self.gpu, group, tables), rehearsed) if self._profiles else None
            row_seconds, cpu_seconds = run_on_cpu()
            row_seconds = rehearsed if kernel.light else np.minimum(rehearsed, row_seconds)
            cycles = row_cycles(snapshot, row_seconds, min(share, _WAVES_INTERPRETED * resident))
            seconds = (launch_time(cycles + BLOCK_START_CYCLES) - BLOCK_START_CYCLES) / CYCLES_PER_SECOND
            predicted = alike.predicted_seconds(cpu_seconds) if alike.samples else None
            alike.samples.append(Sample(snapshot.program, profile, seconds, cpu_seconds, predicted))
        else:
            seconds = alike.predicted_seconds(run_on_cpu()[1])
            alike.samples[-1].launches += 1
        alike.rows += rows
        alike.seconds += seconds
        return seconds

    def seconds_by_kernel(self) -> dict[str, float]:
        seconds: dict[str, float] = defaultdict(float)
        for kind, launches in self.by_kind.items():
            seconds[kind.kernel.name] += launches.seconds
        return dict(seconds)

    def _row_seconds(self, launch: Launch) -> np.ndarray:
        if launch.kernel.light:  # too brief for the CPU's time to say anything, so all count alike
            self._timer.whole_seconds(launch)
            return np.ones(launch.rows)
        return self._timer.row_seconds(launch)

    def _rehearsed(self, group: Sequence[Launch]) -> np.ndarray:
        """Each row's time on a copy of its job: a second timing, to tell slow rows from disturbed ones."""
        copies = (launch._replace(job=copy.deepcopy(launch.job)) for launch in group)
        return np.concatenate(list(map(self._timer.row_seconds, copies)))


def _spread(rows: np.ndarray, count: int) -> np.ndarray:
    return rows[(2 * np.arange(count) + 1) * len(rows) // max(2 * count, 1)]


def _profile(gpu: Gpu, snapshot: Snapshot, row_seconds: np.ndarray) -> Trace:
    count = min(-(-len(row_seconds) // gpu.multiprocessors), _WAVES_PROFILED * snapshot.resident)
    return snapshot.run(np.sort(_spread(np.argsort(row_seconds), count)).tolist())


def row_cycles(snapshot: Snapshot, row_seconds: np.ndarray, count: int) -> np.ndarray:
    """The cycles of every row, from those of `count` rows on one multiprocessor.

    A launch lasts as long as its slowest row. So half of those chosen are the CPU's slowest, and the others are
    spread evenly over the ranks below.
    """
    ranked = np.argsort(-row_seconds, kind="stable")
    slowest, others = np.split(ranked, [(count + 1) // 2])
    usual = _spread(others, count // 2)
    chosen = np.sort(np.r_[slowest, usual])
    trace = snapshot.run(chosen.tolist())
    is_typical = np.isin(chosen, usual if len(usual) else slowest)
    cycles = row_seconds * trace.block_cycles[is_typical].sum() / row_seconds[chosen[is_typical]].sum()
    cycles = cycles.clip(max=trace.block_cycles.max())
    cycles[chosen] = trace.block_cycles
    return cycles
