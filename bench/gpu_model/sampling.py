"""How long each launch would take, from the few that are interpreted.

All rows run on the CPU, whose time for them follows their effort, width and temperature. A launch that is drawn as a
sample is interpreted too, and that gives the ratio of GPU time to CPU time for the next launches of its kind.
"""

import math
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
_MOST_WAVES_INTERPRETED = 4
# More multiprocessors are interpreted until both are reached, so brief launches are interpreted whole.
_FEWEST_ROWS_INTERPRETED, _FEWEST_INSTRUCTIONS_INTERPRETED = 8, 500_000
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
    trace: Trace
    seconds: float
    cpu_seconds: float
    predicted_seconds: float | None  # by the samples before it
    launches: int = 1  # that it stands for


@dataclass
class LaunchRecord:
    """Of all launches of one kind. `relative_cycles` has each interpreted row's, over the mean of its sample."""

    count: int = 0
    rows: int = 0
    seconds: float = 0.0
    samples: list[Sample] = field(default_factory=list)
    relative_cycles: list[float] = field(default_factory=list)

    def predicted_seconds(self, cpu_seconds: float) -> float:
        recent = self.samples[-_SAMPLES_IN_RATIO:]
        return cpu_seconds * sum(sample.seconds for sample in recent) / sum(sample.cpu_seconds for sample in recent)


class LaunchSampler:
    def __init__(self, gpu: Gpu, timer: RowTimer, sample_every: int) -> None:
        self.gpu, self._timer, self._sample_every = gpu, timer, sample_every
        self.uploads = Uploads()
        self.by_kind: dict[LaunchKind, LaunchRecord] = defaultdict(LaunchRecord)
        self._random = np.random.default_rng(0)  # by chance, so as not to fall in step with a schedule's own rhythm

    def run(self, group: Sequence[Launch]) -> float:
        """Runs launches that a GPU would run as one, and returns the seconds that it would take."""
        kernel, (rows, shape) = group[0].kernel, shape_of(self.gpu, group)
        resident = resident_blocks(self.gpu, program_of(kernel, shape.shared), shape)
        share = math.ceil(rows / self.gpu.multiprocessors)  # of the fullest multiprocessor
        kind = LaunchKind(kernel, shape.shared, resident, (share - 1).bit_length(), shape.scratch_words.bit_length())
        record = self.by_kind[kind]
        record.count += 1

        def launch_time(row_times: np.ndarray) -> float:
            parts = (row_times[first : first + shape.most_rows] for first in range(0, rows, shape.most_rows))
            return sum(makespan(part.tolist(), resident * self.gpu.multiprocessors) for part in parts)

        is_sample = self._random.random() * min(record.count, self._sample_every) < 1
        snapshot = Snapshot(self.gpu, group, self.uploads.tables(group)) if is_sample else None
        row_seconds = np.concatenate([self._row_seconds(launch) for launch in group])
        cpu_seconds = launch_time(row_seconds.clip(max=np.quantile(row_seconds, _USUAL_SLOW_ROW)))
        if snapshot is None:
            seconds = record.predicted_seconds(cpu_seconds)
            record.samples[-1].launches += 1
        else:
            trace = self._interpreted(snapshot, row_seconds, min(share, _MOST_WAVES_INTERPRETED * resident))
            cycles = self._cycles_of_all_rows(record, trace.block_cycles, rows)
            seconds = (launch_time(cycles + BLOCK_START_CYCLES) - BLOCK_START_CYCLES) / CYCLES_PER_SECOND
            predicted = record.predicted_seconds(cpu_seconds) if record.samples else None
            record.samples.append(Sample(snapshot.program, trace, seconds, cpu_seconds, predicted))
        record.rows += rows
        record.seconds += seconds
        return seconds

    def seconds_by_kernel(self) -> dict[str, float]:
        seconds: dict[str, float] = defaultdict(float)
        for kind, record in self.by_kind.items():
            seconds[kind.kernel.name] += record.seconds
        return dict(seconds)

    def _row_seconds(self, launch: Launch) -> np.ndarray:
        if launch.kernel.light:  # too brief for the CPU's time to say anything, so all count alike
            self._timer.whole_seconds(launch)
            return np.ones(launch.rows)
        return self._timer.row_seconds(launch)

    def _interpreted(self, snapshot: Snapshot, row_seconds: np.ndarray, share: int) -> Trace:
        """A multiprocessor draws one row from each of `share` stretches of the rows, ranked by the CPU's time."""
        ranked = np.argsort(row_seconds, kind="stable")
        stretches = [self._random.permutation(stretch).tolist() for stretch in np.array_split(ranked, share)]
        traces: list[Trace] = []
        rows = instructions = 0
        while stretches[0] and (rows < _FEWEST_ROWS_INTERPRETED or instructions < _FEWEST_INSTRUCTIONS_INTERPRETED):
            traces.append(snapshot.run(sorted(stretch.pop() for stretch in stretches if stretch)))
            rows += len(traces[-1].block_cycles)
            instructions += traces[-1].executions.sum()
        total_cycles, block_cycles, *by_instruction = zip(*traces, strict=True)
        return Trace(
            max(total_cycles), np.concatenate(block_cycles), *(np.sum(each, axis=0) for each in by_instruction)
        )

    def _cycles_of_all_rows(self, record: LaunchRecord, cycles: np.ndarray, rows: int) -> np.ndarray:
        record.relative_cycles += (cycles / cycles.mean()).tolist()
        if len(cycles) == rows:
            return cycles
        return self._random.permutation(cycles.mean() * expected_ranks(record.relative_cycles, rows))


def expected_ranks(seen: Sequence[float], count: int) -> np.ndarray:
    """What `count` draws from the distribution of `seen` are expected to be, from the greatest down.

    A launch lasts as long as its slowest row, which few samples hold. So the distribution is given an exponential tail,
    fitted to the greatest values seen. The more there are, the less is left to the tail.
    """
    ranked, in_tail = np.sort(seen)[::-1], math.isqrt(len(seen) - 1)
    threshold, tail_share = ranked[in_tail], in_tail / len(seen)
    share_above = (np.arange(count) + math.exp(-np.euler_gamma)) / count
    tail = threshold + (ranked[:in_tail].mean() - threshold) * np.log(tail_share / share_above)
    return np.where(share_above < tail_share, tail, np.quantile(ranked, 1 - share_above))
