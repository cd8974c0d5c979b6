"""Plants seeded one-line bugs in the kernels, one at a time, and reports those that no equality test notices."""

import argparse
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

from gpu_psmsbr.search.common.thread_pool import core_count

from ..coverage import records
from ..coverage.gate import UNREACHABLE, marked
from ..coverage.sources import is_under, read_sources
from .planting import drawn, mutants_of
from .trial import first_to_notice, timed

_SURVIVORS = records.FOLDER / "survivors.pickle"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.cuda.mutants", description=__doc__)
    parser.add_argument("paths", nargs="*", help="folders or files in kernels/ (default: all)")
    parser.add_argument("--count", type=int, default=40, help="bugs to plant (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=core_count(), help="bugs tried at once (default: one a core)")
    parser.add_argument("--survivors", action="store_true", help="try again those that survived the last run")
    options = parser.parse_args()
    mutants = _chosen(options)
    if not mutants:
        sys.exit("there is no such bug to plant")

    survivors = []
    with ThreadPoolExecutor(options.jobs) as pool:
        tests = _tests_of({mutant.line for mutant in mutants}, pool)
        verdicts = pool.map(lambda mutant: first_to_notice(mutant, tests), mutants)
        for mutant, catcher in zip(mutants, verdicts, strict=True):
            print(f"{mutant.line}, {mutant.kind}: {f'caught by {catcher}' if catcher else 'SURVIVED'}")
            print(f"    - {mutant.sound.strip()}\n    + {mutant.faulty.strip()}", flush=True)
            survivors += [] if catcher else [mutant]
    _SURVIVORS.write_bytes(pickle.dumps(survivors))
    print(f"{len(mutants) - len(survivors)} of {len(mutants)} caught")
    sys.exit("\n".join(f"survived: {mutant.line}: {mutant.faulty.strip()}" for mutant in survivors) or None)


def _chosen(options):
    sources = {file: text for file, text in read_sources().items() if is_under(file, options.paths)}
    unreachable = marked(sources, UNREACHABLE)
    mutants = [mutant for mutant in mutants_of(sources) if mutant.line not in unreachable]
    if not options.survivors:
        return drawn(mutants, options.seed)[: options.count]
    # By their text, since lines may have moved.
    last = pickle.loads(_SURVIVORS.read_bytes()) if _SURVIVORS.exists() else []
    wanted = {(mutant.line.file, mutant.faulty) for mutant in last}
    return [mutant for mutant in mutants if (mutant.line.file, mutant.faulty) in wanted]


def _tests_of(lines, pool):
    """The recorded tests that run any of `lines`."""

    def with_coverage(record):
        if not record.coverage:
            record = record._replace(coverage=records.measure(record.call)[1], sources=read_sources())
            records.save(record)
        return record

    tests = [test for test in pool.map(with_coverage, records.load()) if any(map(test.coverage.lines.get, lines))]
    if not tests:
        sys.exit(f"no recorded test runs these lines: {records.HOW_TO_RECORD}")
    return list(pool.map(timed, tests))


if __name__ == "__main__":
    main()
