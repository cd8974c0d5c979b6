"""What the command costs besides its search: the first run's compilation, and every later run's start."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

CHECKOUT = Path(__file__).parents[1]
TIME_LIMIT = 0.5
VARIANTS = {
    "one truck": [],
    "the paper's algorithm": ["--algorithm", "paper", "--maxgen", "1000000"],
    "a fleet": ["--trucks", "2", "--shift", "60"],
}
_WRITE_TOWN = "import gpu_psmsbr as g; g.write_instance(g.example_town(), 'town.json')"


def seconds_of(checkout: Path, folder: str, *arguments: str) -> float:
    """Of Python with that checkout's package, and numba's cache in `folder`."""
    environment = os.environ | {"NUMBA_CACHE_DIR": folder, "PYTHONPATH": str(checkout.resolve())}
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def beyond_time_limit(checkout: Path, flags: list[str], runs: int) -> list[float]:
    """The seconds of successive runs, from an empty cache."""
    solve = ("solve", "town.json", "--backend", "cpu", "--time-limit", str(TIME_LIMIT), *flags)
    with tempfile.TemporaryDirectory() as folder:
        seconds_of(checkout, folder, "-c", _WRITE_TOWN)
        return [seconds_of(checkout, folder, "-m", "gpu_psmsbr", *solve) - TIME_LIMIT for _ in range(runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="give the first run as a ratio to this one's")
    options = parser.parse_args()
    if options.against and not (options.against / "gpu_psmsbr").is_dir():
        parser.error(f"{options.against} is not a checkout of this project")
    for title, flags in VARIANTS.items():
        first, *later = beyond_time_limit(CHECKOUT, flags, 4)
        line = f"Beyond the time limit, {title}: {first:.1f} s the first time, then {median(later):.2f} s"
        if options.against:
            [other] = beyond_time_limit(options.against, flags, 1)
            line += f"; the first is {first / other:.2f} of the other checkout's {other:.1f} s"
        print(line, flush=True)


if __name__ == "__main__":
    main()
