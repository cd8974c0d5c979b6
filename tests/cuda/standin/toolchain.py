"""g++, with its products kept on disk under a hash of all that went into them."""

import functools
import hashlib
import os
import subprocess
import tempfile
from pathlib import Path

NATIVE = Path(__file__).parent / "native"
CACHE = Path(os.environ.get("GPU_PSMSBR_STANDIN_CACHE") or Path(__file__).parents[3] / "build" / "standin")


def run_compiler(*arguments):
    finished = subprocess.run(["g++", *arguments], capture_output=True, text=True)
    if finished.returncode:
        raise RuntimeError(f"g++ failed:\n{finished.stderr}")
    return finished.stdout.strip()


def runtime_library(name):
    """Return the path of one of g++'s own libraries, or None if it is not installed."""
    path = Path(run_compiler(f"-print-file-name={name}"))
    return path if path.is_absolute() else None


@functools.cache
def _common_inputs():
    files = sorted(NATIVE.iterdir())
    return [run_compiler("-dumpfullversion", "-dumpmachine"), *(file.read_text() for file in files)]


def build_library(source, flags=()):
    """Compile C++ source to a shared library, unless that was done before, and return its path."""
    digest = hashlib.sha256("\0".join([source, *flags, *_common_inputs()]).encode()).hexdigest()
    library = CACHE / f"{digest[:32]}.so"
    if not library.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        # Built aside and renamed, because several test processes may want the same library at once.
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            code, product = Path(folder, "source.cpp"), Path(folder, library.name)
            code.write_text(source, encoding="utf-8")
            run_compiler("-std=c++17", "-shared", "-fPIC", "-iquote", NATIVE, *flags, code, "-o", product)
            for notes in Path(folder).glob("*.gcno"):  # what gcov needs of a build with --coverage
                notes.replace(library.with_suffix(".gcno"))
            product.replace(library)
    return library
