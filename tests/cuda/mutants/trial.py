"""Tries a mutant on the recorded equality tests that run its line."""

import resource
import signal
import time
from typing import NamedTuple
from unittest.mock import patch

from ..coverage.records import Record
from ..coverage.sources import read_sources
from ..device import DeviceRunError, run_on_device
from ..standin import native_code

# Built once and run briefly, so compiling counts for more than speed. Unused inline functions are not compiled.
_QUICK_BUILD = ["-Og", "-DSTANDIN_INLINE"]
_SLOWDOWN, _SPARE_SECONDS = 4, 3  # processor time beyond these is taken for an endless loop


class TimedTest(NamedTuple):
    record: Record
    cpu_seconds: float


def timed(record):
    """Run a test with no bug planted. If it failed now, it would seem to catch them all."""
    agreement, cpu_seconds = _run(record, None, None)
    if agreement.result != record.expected:
        raise RuntimeError(f"{record.name} no longer gives its recorded result: record it again")
    return TimedTest(record, cpu_seconds)


def first_to_notice(mutant, tests):
    """Say which test fails with `mutant` and how, or return None if all pass."""

    def order(test):
        """The thread sanitizer sees a dropped barrier whether or not a result changes."""
        return mutant.kind == "barrier" and test.record.sanitizer != "thread", test.cpu_seconds

    for test in sorted(tests, key=order):
        if test.record.coverage.lines.get(mutant.line) and (failure := _failure(mutant, test)):
            return f"{test.record.name} ({failure})"
    return None


def _failure(mutant, test):
    try:
        agreement, _ = _run(test.record, mutant, int(_SLOWDOWN * test.cpu_seconds + _SPARE_SECONDS))
    except DeviceRunError as error:
        if "g++ failed" in str(error):
            raise RuntimeError(f"{mutant.line} does not compile as {mutant.faulty}") from error
        if f"status -{signal.SIGXCPU.value}:" in str(error):
            return "it never ends"
        return f"the {test.record.sanitizer} sanitizer" if "Sanitizer" in str(error) else "it fails"
    return None if agreement.result == test.record.expected else "the results differ"


def _run(record, mutant, cpu_limit):
    function, arguments, options = record.call
    return run_on_device(_with_mutant, mutant, cpu_limit, function, arguments, **options | {"standin": True})


def _with_mutant(mutant, cpu_limit, function, arguments):
    """Only g++ sees the bug, so NVRTC's cached work still serves."""
    build_kernels, sources = native_code.build_kernels, read_sources()

    def build_with_bug(source, names, flags):
        faulty = mutant.planted_in(source, sources) if mutant else source
        return build_kernels(faulty, names, flags if faulty == source else [*flags, *_QUICK_BUILD])

    if cpu_limit:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (cpu_limit, cpu_limit + 1))
    with patch.object(native_code, "build_kernels", build_with_bug):
        return function(*arguments), time.process_time()
