import json
from pathlib import Path
from typing import NamedTuple

import pytest

from gpu_psmsbr.cli import main

CITY = {
    "name": "example",
    "truck_capacity": 4,
    "stations": [
        {"id": "A", "bikes": 8, "target": 3, "capacity": 10, "lat": 48.0, "lon": 11.0},
        {"id": "B", "bikes": 0, "target": 5, "capacity": 10, "lat": 48.1, "lon": 11.1},
    ],
    "matrix": [[0, 5, 7], [5, 0, 3], [7, 3, 0]],
}


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line, with no GPU, in a folder that holds only city.json."""
    monkeypatch.chdir(tmp_path)
    for module in ("gpu_psmsbr.solving.backends", "gpu_psmsbr.cli.doctor"):
        monkeypatch.setattr(f"{module}.cuda_problem", lambda: "there is no GPU in this test")
    Path("city.json").write_text(json.dumps(CITY))

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as request:
            status = request.code
        return Outcome(status, *capsys.readouterr())

    return run
