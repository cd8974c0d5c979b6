"""The files of `kernels/`, and where their lines lie in the one string that a kernel is compiled from."""

import re
from pathlib import Path
from typing import NamedTuple

KERNELS = Path(__file__).parents[3] / "kernels"


class Line(NamedTuple):
    file: str  # such as "common/warp.cuh"
    number: int

    def __str__(self):
        return f"kernels/{self.file}:{self.number}"


def read_sources():
    """The text of each file, by name."""
    paths = sorted(KERNELS.rglob("*.cuh"))
    return {path.relative_to(KERNELS).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def is_under(file, prefixes):
    """Whether a file is among those that the command line names, as "fleet" or "kernels/common/warp.cuh"."""
    return not prefixes or any(file.startswith(prefix.removeprefix("kernels/")) for prefix in prefixes)


def without_comments(text):
    """Every other character keeps its offset."""
    return re.sub(r"//.*", lambda comment: " " * len(comment[0]), text)


def line_number(text, offset):
    return text.count("\n", 0, offset) + 1


def origins(expanded, sources):
    """The `Line` that each line of a kernel's source came from, by number. Generated lines have none."""
    found = {}
    for file, text in sources.items():
        # What lies between two includes is copied whole.
        for stretch in re.finditer(r"(?:^(?!#include).*\n)+", text, re.MULTILINE):
            if "{" in without_comments(stretch[0]) and (offset := expanded.find(stretch[0])) >= 0:
                here, there = line_number(text, stretch.start()), line_number(expanded, offset)
                found |= {there + step: Line(file, here + step) for step in range(stretch[0].count("\n"))}
    return found
