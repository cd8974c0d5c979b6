"""Compiles several functions at once. numba compiles on one core, so other processes help by filling its disk cache.

They are new interpreters that import this package and nothing of the caller's, so a script needs no main guard.
Whatever one of them fails to do is compiled by the caller when it is first needed.
"""

import gc
import importlib
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numba

_MOST_PROCESSES = 3  # a search has few large kernels, and the largest decides the time
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Compilation(NamedTuple):
    module: str
    name: str
    signature: tuple[Any, ...]

    @property
    def function(self) -> Any:
        return getattr(importlib.import_module(self.module), self.name)


def compile_all(compilations: Sequence[Compilation], cores: int) -> None:
    """This process takes the first, and each of the others goes to whichever is free."""
    first, waiting = compilations[0], deque(compilations[1:])
    with ExitStack() as cleanup:
        feeders = []
        for _ in range(min(cores - 1, len(waiting), _MOST_PROCESSES)):
            if process := _started():
                feeders.append(threading.Thread(target=_feed, args=(process, waiting), daemon=True))
                cleanup.callback(process.kill)  # after an interrupt, it would go on compiling
                feeders[-1].start()
        first.function.compile(first.signature)
        for compilation in _taken_from(waiting):
            compilation.function.compile(compilation.signature)
        for feeder in feeders:
            feeder.join()


def serve() -> None:
    """The other process: it answers each request with one byte, until its input ends."""
    gc.disable()
    with suppress(EOFError):
        while True:
            compilation = pickle.load(sys.stdin.buffer)
            compilation.function.compile(compilation.signature)
            os.write(sys.stdout.fileno(), b".")
    os._exit(0)  # freeing all that numba has made takes long


def _started() -> subprocess.Popen[bytes] | None:
    # In a program that embeds Python, the executable is that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    environment = os.environ | {"NUMBA_CACHE_DIR": vars(numba.config)["CACHE_DIR"]}
    command = [sys.executable, "-c", _PROGRAM, *map(str, sys.path)]
    try:
        pipe = subprocess.PIPE
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
    except OSError:
        return None


def _feed(process: subprocess.Popen[bytes], waiting: deque[Compilation]) -> None:
    assert process.stdin and process.stdout
    with suppress(OSError), process:
        for compilation in _taken_from(waiting):
            process.stdin.write(pickle.dumps(compilation))
            process.stdin.flush()
            if not process.stdout.read(1):
                return


def _taken_from(waiting: deque[Compilation]) -> Iterator[Compilation]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()
