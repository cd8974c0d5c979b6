"""Tables of where the modelled time of a projection went."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from bench.gpu_model.decoding import opcode_name
from bench.gpu_model.program import Program
from bench.gpu_model.sampling import LaunchRecord, LaunchSampler, Sample
from bench.tables import print_head, print_row

_DEFINITION = re.compile(r"(?:INLINE|__device__|__global__) [^=;]*?(\w+)\(")


def print_launches(sampler: LaunchSampler, total_seconds: float) -> None:
    forms: dict[tuple[str, bool, int], list[LaunchRecord]] = defaultdict(list)
    for kind, launches in sampler.by_kind.items():
        forms[kind.kernel.name, kind.shared, kind.resident].append(launches)
    columns = ("Scratch", "Resident", "Registers", "Launches", "Rows", "Mean, ms", "Share", "Samples", "Drift")
    title = "Modelled launches. Drift is how far the samples' predicted time lay above their interpreted time."
    print_head(title, "Kernel", *columns)
    for (name, shared, resident), kinds in sorted(forms.items()):
        count, rows, seconds = np.sum([(kind.count, kind.rows, kind.seconds) for kind in kinds], axis=0)
        samples = [sample for kind in kinds for sample in kind.samples]
        form = "shared" if shared else "global", resident, samples[0].program.registers
        times = f"{1e3 * seconds / count:.3f}", f"{seconds / total_seconds:.1%}"
        print_row(name, *form, int(count), f"{rows / count:,.0f}", *times, len(samples), _drift(samples))
    rest = 1 - sum(launches.seconds for launches in sampler.by_kind.values()) / total_seconds
    print(f"\nNo kernel runs for {rest:.1%} of the time: set-up, the host's work, calls and copies.")


def print_profile(sampler: LaunchSampler, kernel_name: str, most_rows: int = 25) -> None:
    """Each sample weighs as much as the launches that it stands for."""
    samples = samples_of(sampler, kernel_name)
    whole = _totals(samples, lambda program, pc: [""])[""]
    instructions, lanes, cycles = whole
    print(
        f"\n## {kernel_name}\n\nA sampled row takes {instructions:,.0f} warp instructions and {cycles:,.0f} modelled "
        f"cycles: {cycles / instructions:.1f} an instruction, with {lanes / instructions:.1f} lanes active."
    )
    views: dict[str, Callable[[Program, int], Iterable[str]]] = {
        "Function, with what it calls": lambda program, pc: {_functions(program)[line] for line in program.lines[pc]},
        "Function alone": lambda program, pc: [_functions(program)[line] for line in program.lines[pc][:1]],
        "Line": lambda program, pc: [_described(program, line) for line in program.lines[pc][:1]],
        "Opcode": lambda program, pc: [opcode_name(program.texts[pc])],
    }
    for title, names_of in views.items():
        print_head("", title, "Cycles", "Instructions", "Instructions a row", "Cycles an instruction", "Active lanes")
        for name, part in sorted(_totals(samples, names_of).items(), key=lambda item: -item[1][2])[:most_rows]:
            shares = f"{part[2] / cycles:.1%}", f"{part[0] / instructions:.1%}"
            print_row(name, *shares, f"{part[0]:,.0f}", f"{part[2] / part[0]:.1f}", f"{part[1] / part[0]:.1f}")


def samples_of(sampler: LaunchSampler, kernel_name: str) -> list[Sample]:
    kinds = (launches for kind, launches in sampler.by_kind.items() if kind.kernel.name == kernel_name)
    return [sample for launches in kinds for sample in launches.samples]


def instructions_in_all(sampler: LaunchSampler) -> float:
    kinds = sampler.by_kind.values()
    return sum(launches.rows * _totals(launches.samples, lambda program, pc: [""])[""][0] for launches in kinds)


def _drift(samples: list[Sample]) -> str:
    pairs = [(sample.predicted_seconds, sample.seconds) for sample in samples if sample.predicted_seconds is not None]
    return f"{np.divide(*np.sum(pairs, axis=0)) - 1:+.0%}" if pairs else ""


def _totals(samples: list[Sample], names_of: Callable[[Program, int], Iterable[str]]) -> dict[str, np.ndarray]:
    """Instructions, active lanes and cycles of a mean row, under each name that an instruction goes by."""
    launches = sum(sample.launches for sample in samples)
    by_program: dict[Program, np.ndarray] = {}
    for sample in samples:
        trace = sample.trace
        counts = np.c_[trace.executions, trace.busy_lanes, trace.cycles] / len(trace.block_cycles)
        by_program[sample.program] = by_program.get(sample.program, 0) + counts * sample.launches / launches
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(3))
    for program, counts in by_program.items():
        for pc in np.flatnonzero(counts[:, 0]).tolist():
            for name in names_of(program, pc):
                totals[name] += counts[pc]
    return totals


@cache
def _functions(program: Program) -> dict[int, str]:
    """For each line of the source, the function last begun."""
    names, name = {}, ""
    for number, line in enumerate(program.source.splitlines(), 1):
        if match := _DEFINITION.search(line):
            name = "entry point" if "__global__" in line else match[1]
        names[number] = name
    return names


def _described(program: Program, line: int) -> str:
    text = program.source.splitlines()[line - 1].strip().replace("|", r"\|")
    return f"{_functions(program)[line]}: `{text[:90]}`"
