"""Reports what the equality tests ran of the kernels. Fails on a line or a second stride that none reached."""

import argparse
import sys

from . import records
from .gate import complaints, text_of
from .measuring import Coverage
from .sources import is_under, read_sources


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.cuda.coverage", description=__doc__)
    parser.add_argument("paths", nargs="*", help="folders or files in kernels/ (default: all)")
    parser.add_argument("--branches", action="store_true", help="also list the lines with a branch never taken")
    options = parser.parse_args()
    sources = {file: text for file, text in read_sources().items() if is_under(file, options.paths)}
    if not sources:
        parser.error("no CUDA source has such a path")
    measured = [record.coverage for record in records.load() if record.coverage]
    if not measured:
        sys.exit(f"nothing is recorded of these kernels: {records.HOW_TO_RECORD}")
    coverage = Coverage()
    for part in measured:
        coverage.add(part)

    _print_table(coverage, sources)
    if options.branches:
        for line in sorted({line for (line, *_), taken in coverage.branches.items() if not taken}):
            if line.file in sources:
                print(f"{line}: a branch is never taken: {text_of(line, sources)}")
    sys.exit("\n".join(complaints(coverage, sources)) or None)


def _print_table(coverage, sources):
    columns = (
        coverage.lines.items(),
        [(line, taken) for (line, *_), taken in coverage.branches.items()],
        coverage.second_strides.items(),
    )
    print(f"{'':32}{'lines':>16}{'branches':>16}{'second strides':>16}")
    for title, files in [*((file, {file}) for file in sources), ("all", sources)]:
        cells = ([reached for line, reached in column if line.file in files] for column in columns)
        print(f"{title:32}" + "".join(f"{sum(cell)}/{len(cell)}".rjust(16) for cell in cells), flush=True)


if __name__ == "__main__":
    main()
