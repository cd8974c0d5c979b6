"""Runs a function on the stand-in with its kernels built for gcov."""

import ctypes
import json
import os
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

from ..standin import native_code
from . import strides
from .sources import origins, read_sources

# Optimised code has no true line numbers.
_FLAGS = ["-O0", "--coverage", "-fno-exceptions", "-frandom-seed=0"]
_DUMP = '\nextern "C" void __gcov_dump();\nextern "C" __attribute__((visibility("default"))) void standin_dump() '
_DUMP += "{ __gcov_dump(); }\n"


@dataclass
class Coverage:
    """Whether each was reached. A branch is its line, the number of that line's branches, and its index among them."""

    lines: dict = field(default_factory=dict)
    branches: dict = field(default_factory=dict)
    second_strides: dict = field(default_factory=dict)

    def add(self, other):
        for kind, theirs in vars(other).items():
            mine = vars(self)[kind]
            mine.update({key: reached or mine.get(key, False) for key, reached in theirs.items()})


def measured(function, arguments, sources=None):
    """Return `function(*arguments)` and its `Coverage` of `sources`. Call it in a new process on the stand-in."""
    build_kernels, built = native_code.build_kernels, {}
    sources = sources or read_sources()

    def build_for_gcov(source, names, flags):
        if not (lines := origins(source, sources)):
            return build_kernels(source, names, flags)
        instrumented, stride_lines = strides.instrument(source)
        library = build_kernels(instrumented + _DUMP, names, [*flags, *_FLAGS])
        built[library] = lines, stride_lines
        return library

    with patch.object(native_code, "build_kernels", build_for_gcov):
        result = function(*arguments)
    coverage = Coverage()
    for library, (lines, stride_lines) in built.items():
        flags = ctypes.c_bool * (max(stride_lines, default=0) + 1)
        reports = flags.in_dll(ctypes.PyDLL(library), "standin_second_strides")
        coverage.add(Coverage(second_strides={lines[number]: reports[number] for number in stride_lines}))
        for number, has_run, taken in _gcov_lines(_gcov_report(library)):
            if line := lines.get(number):
                branches = {(line, len(taken), index): was_taken for index, was_taken in enumerate(taken)}
                coverage.add(Coverage({line: has_run}, branches))
    return result, coverage


def _gcov_lines(report):
    """Each line's number, whether it ran, and which branches it took: once for each function that it is part of."""
    starts = Counter(function["start_line"] for function in report["functions"])
    entries = Counter(entry["line_number"] for entry in report["lines"])
    for entry in report["lines"]:
        number, taken = entry["line_number"], [branch["count"] > 0 for branch in entry["branches"]]
        # Of a lambda in a template, gcov lists the branches of all instances in one entry.
        instances = starts[max(start for start in starts if start <= number)]
        if entries[number] == 1 and len(taken) % instances == 0:
            each = len(taken) // instances
            taken = [any(taken[index::each]) for index in range(each)]
        yield number, entry["count"] > 0, taken


def _gcov_report(library):
    with tempfile.TemporaryDirectory() as folder:
        with patch.dict(os.environ, GCOV_PREFIX=folder, GCOV_PREFIX_STRIP="99"):
            ctypes.PyDLL(library).standin_dump()
        [counts] = Path(folder).glob("*.gcda")
        counts.with_suffix(".gcno").symlink_to(library.with_suffix(".gcno"))
        command = ["gcov", "--json-format", "--branch-probabilities", "--stdout", counts]
        report = json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)
    return next(file for file in report["files"] if file["file"] == "kernel.cu")
