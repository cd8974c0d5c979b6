"""What several commands do alike."""

import argparse
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

from gpu_psmsbr.cli.input_options import read_options
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.readers import StationsLeftOutWarning, input_files, read
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.files import is_same_file
from gpu_psmsbr.writers.wording import WARNING


def warn(message: str) -> None:
    """Messages quote users' files, which must not be able to steer the terminal."""
    printable = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in message)
    print(f"gpu-psmsbr: {printable}", file=sys.stderr)


def read_source(args: argparse.Namespace) -> Instance:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StationsLeftOutWarning)  # the notes say it too
        instance = read(args.source, **read_options(args))
    for note in sorted(instance.new_notes, key=lambda note: not note.startswith(WARNING)):
        warn(note)
    return instance


def refuse_to_overwrite(args: argparse.Namespace, outputs: Iterable[str | Path], *more_inputs: str | None) -> None:
    inputs = [*input_files(args.source, **read_options(args)), *(Path(name) for name in more_inputs if name)]
    for output in outputs:
        if any(is_same_file(Path(output), path) for path in inputs):
            raise InputError(f"{output} is one of the inputs; choose another name for the output")
