"""What each passed equality test ran, kept on disk for the gate and the mutants."""

import hashlib
import pickle
from typing import Any, NamedTuple

from ..device import ROOT, run_on_device
from .measuring import Coverage, measured
from .sources import read_sources

FOLDER = ROOT / "build" / "kernel-coverage"
HOW_TO_RECORD = "run `pytest -m cuda --slow --kernel-coverage` first"


class Call(NamedTuple):
    function: Any
    arguments: tuple
    options: dict  # of `run_on_device`


class Record(NamedTuple):
    name: str
    pickled_call: bytes  # so that reading a record imports no test
    sanitizer: str | None
    sources: dict[str, str]
    coverage: Coverage | None  # None under a sanitizer, which would take gcov's counters for the kernel's own memory
    expected: Any = None

    @property
    def call(self):
        return pickle.loads(self.pickled_call)


def recorded(call, name):
    """Make the call on the stand-in, and return its result and its `Record`."""
    sanitizer = call.options.get("sanitizer")
    if sanitizer:
        result, coverage = run_on_device(call.function, *call.arguments, **call.options), None
    else:
        result, coverage = measure(call)
    return result, Record(name, pickle.dumps(call), sanitizer, read_sources(), coverage)


def measure(call):
    return run_on_device(measured, call.function, call.arguments, **call.options | {"standin": True, "sanitizer": None})


def save(record):
    FOLDER.mkdir(parents=True, exist_ok=True)
    digest = hashlib.sha256(record.pickled_call).hexdigest()[:12]
    (FOLDER / f"{record.name}-{digest}.record").write_bytes(pickle.dumps(record))


def load():
    """The records of kernels that have not changed since."""
    sources = read_sources()

    def is_current(record):
        files = {line.file for line in record.coverage.lines} if record.coverage else set()
        return all(record.sources[file] == sources.get(file) for file in files)

    return list(filter(is_current, (pickle.loads(path.read_bytes()) for path in sorted(FOLDER.glob("*.record")))))
