"""A sweep's folder: a plan for each finished run under `plans/`, and a summary made from them."""

import os
from collections.abc import Iterable
from pathlib import Path

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.readers import read_plan
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.files import is_same_file, remove_dead_drafts, try_writing_in
from gpu_psmsbr.writers import write

PLANS = "plans"


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.summary = Path(path, "summary.csv")
        self.plot = Path(path, "summary.png")
        self._path = Path(path)
        self._plans = Path(path, PLANS)

    def prepare(self, inputs: Iterable[Path]) -> None:
        """Raise now, not after hours of work, if the results could not be written."""
        try:
            self._plans.mkdir(parents=True, exist_ok=True)
            for folder in (self._path, self._plans):
                try_writing_in(folder)
                remove_dead_drafts(folder)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot write to {self._path}: {getattr(error, 'strerror', None) or error}") from error
        outputs = [path for path in (self.summary, self.plot) if path.exists()]
        for output in outputs:
            if not output.is_file():
                raise InputError(f"cannot write {output}: it is not a regular file")
        for path in inputs if outputs else ():
            if any(is_same_file(path, output) for output in outputs):
                raise InputError(f"{path} is an input, and the sweep would overwrite it: choose another --out")

    def save(self, name: str, plan: Plan) -> None:
        write(plan, self._plans / name)

    def load(self, name: str) -> Plan | None:
        """None if the plan is missing or damaged."""
        try:
            return read_plan(self._plans / name)
        except InputError:
            return None
