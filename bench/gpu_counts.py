"""The registers, resident rows and spills of every kernel on every architecture, from NVRTC."""

import argparse
import itertools

from bench.tables import print_head, print_row
from gpu_psmsbr.search.common.tables import LANES
from tests.cuda.compiler import ARCHITECTURES, occupancy
from tests.cuda.product import all_kernels, reports


def print_compiler_table(architectures: list[str]) -> None:
    forms = list(itertools.product(all_kernels(), (True, False)))
    built = reports([(*form, architecture) for form in forms for architecture in architectures])
    title = (
        "Registers a thread, and in brackets the rows (one warp each) that they let a multiprocessor hold, with the "
        "occupancy. Shared memory is all dynamic: it depends on the city."
    )
    print_head(title, "Kernel", "Scratch", *architectures, "Spills, B", "Local, B", "Static shared, B")
    for kernel, shared in forms:
        found = [built[kernel, shared, architecture] for architecture in architectures]
        cells = []
        for architecture, report in zip(architectures, found, strict=True):
            held = occupancy(architecture, registers=report.registers, threads_per_block=LANES)
            cells.append(f"{report.registers} ({held.blocks}, {held.fraction:.0%})")
        _, *most_bytes = map(max, zip(*found, strict=True))
        print_row(kernel.name, "shared" if shared else "global", *cells, *most_bytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--architectures", nargs="+", choices=ARCHITECTURES, default=list(ARCHITECTURES))
    print_compiler_table(parser.parse_args().architectures)


if __name__ == "__main__":
    main()
