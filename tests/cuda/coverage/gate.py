"""What is wrong with a coverage: code that no equality test reaches, and excuses that no longer hold."""

import re

from .sources import Line

UNREACHABLE, ONE_STRIDE = "unreachable", "one stride"


def complaints(coverage, sources):
    """A message for each fault in `sources`."""
    compiled = {line.file for line in coverage.lines}
    found = [f"kernels/{file}: no equality test compiles it" for file in sources if file not in compiled]
    sources = {file: text for file, text in sources.items() if file in compiled}
    for mark, reached, fault in (
        (UNREACHABLE, coverage.lines, "no equality test runs this line"),
        (ONE_STRIDE, coverage.second_strides, "no equality test takes this loop past its first stride"),
    ):
        missed = {line for line, was_reached in reached.items() if not was_reached and line.file in sources}
        excused = marked(sources, mark)
        if mark == ONE_STRIDE:
            missed -= marked(sources, UNREACHABLE)
        found += [f"{line}: {fault}: {text_of(line, sources)}" for line in sorted(missed - excused)]
        found += [f'{line}: the mark "{mark}" is stale' for line in sorted(excused - missed)]
    return found


def marked(sources, mark):
    """The lines that end with `// mark: a reason`, or come after a line that holds nothing else."""
    return {
        Line(file, number + line.lstrip().startswith("//"))
        for file, text in sources.items()
        for number, line in enumerate(text.splitlines(), 1)
        if re.search(rf"// {mark}: \S", line)
    }


def text_of(line, sources):
    return sources[line.file].splitlines()[line.number - 1].strip()
