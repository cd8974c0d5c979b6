"""What each command does, prints and exits with. `sweep` has its own tests."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_psmsbr import read, solve, write

from .conftest import CITY

SOLVE = "solve city.json --generations 2"


def parsed(name):
    return json.loads(Path(name).read_bytes())


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def test_solve_prints_a_summary_and_writes_each_output(command):
    names = [f"plan.{extension}" for extension in ("json", "csv", "geojson", "gpx", "html")]
    status, out, err = command(SOLVE + "".join(f" -o {name}" for name in names))
    assert (status, parsed("plan.json")["cost"], set(files())) == (0, 21, {"city.json", *names})
    assert "21" in out and "wrote" not in out
    assert all(f"gpu-psmsbr: wrote {name}\n" in err for name in names)


def test_solve_gives_the_plan_that_python_gives(command):
    command(f"{SOLVE} --truck-capacity 2 --seed 5 --population 3 --threads 1 --time-limit 1000 -o plan.json")
    expected = solve(read("city.json", truck_capacity=2), backend="cpu", generations=2, seed=5, population=3)
    assert parsed("plan.json") | {"seconds": 0} == expected.to_dict() | {"seconds": 0}


def test_solve_starts_from_a_plan(command):
    """Of two equal routes it keeps the one that it is given."""
    Path("city.json").write_text(json.dumps(CITY | {"matrix": [[1] * 3] * 3}))
    command(f"{SOLVE} -o first.json")
    first = parsed("first.json")
    first["routes"][0]["stops"] = first["routes"][0]["stops"][2:] + first["routes"][0]["stops"][:2]
    Path("other.json").write_text(json.dumps(first))
    assert command(f"{SOLVE} --initial other.json -o again.json").status == 0
    assert parsed("again.json")["routes"] == first["routes"] != parsed("first.json")["routes"]


def test_a_hint_may_be_for_other_stocks_and_stations(command, monkeypatch):
    command(f"{SOLVE} -o old.json")
    stations = [CITY["stations"][0] | {"bikes": 4}, CITY["stations"][1] | {"id": "C", "target": 1}]
    Path("city.json").write_text(json.dumps(CITY | {"stations": stations}))
    hints = []
    monkeypatch.setattr(
        "gpu_psmsbr.cli.solve.solve", lambda city, **options: hints.append(options["hint"]) or solve(city, **options)
    )
    assert (command(f"{SOLVE} --hint old.json -o new.json").status, parsed("new.json")["cost"]) == (0, 15)
    assert hints[0].to_dict() == parsed("old.json")


def test_tiles_reach_the_report_or_are_said_to_have_no_effect(command):
    assert "no effect" not in command(f"{SOLVE} --tiles https://tiles.test/{{z}}/{{x}}/{{y}}.png -o plan.html").err
    assert b"tiles.test" in files()["plan.html"] and b"openfreemap" not in files()["plan.html"]
    assert "--tiles has no effect" in command(f"{SOLVE} --tiles none").err


def test_warnings_come_before_other_notes_and_conversion_tells_them_once(command):
    Path("city.csv").write_text("id,lat,lon,bikes\nA,48,11,8\nB,48.01,11,0\n")
    first, *others = command("convert city.csv --truck-capacity 4 -o out.json").err.splitlines()
    assert first.startswith("gpu-psmsbr: warning: ") and len(others) > 1
    _, out, err = command("solve out.json --generations 2")
    assert (err, out.splitlines()[1].split()[0]) == ("", "Warning")


@pytest.mark.parametrize("step", ["with_lower_bound", "write"])
def test_ctrl_c_after_the_search_loses_nothing(command, monkeypatch, step):
    signals = [signal.SIGINT]

    def interrupted(*arguments, **options):
        if signals:
            signal.raise_signal(signals.pop())
        write(*arguments, **options)

    monkeypatch.setattr(f"gpu_psmsbr.cli.solve.{step}", interrupted)
    status, out, _ = command(f"{SOLVE} --lower-bound 60 -o plan.csv -o plan.json")
    assert (status, signals, "Work" in out, set(files())) == (0, [], True, {"city.json", "plan.csv", "plan.json"})


def test_solve_adds_a_lower_bound(command):
    status, out, _ = command(f"{SOLVE} --lower-bound 60 -o plan.json")
    assert (status, parsed("plan.json")["lower_bound"], "optimal" in out) == (0, 21, True)


def test_check_passes_a_valid_plan_and_lists_the_violations_of_another(command):
    command(f"{SOLVE} -o plan.json")
    assert command("check city.json plan.json")[:2] == (0, "The plan is valid: cost 21, 0 bikes off target.\n")
    status, out, _ = command("check city.json plan.json --truck-capacity 1")
    assert (status, "outside 0 to 1" in out) == (1, True)


def test_convert_writes_the_instance_as_understood(command):
    Path("city.csv").write_text("id;lat;lon;bikes;capacity\n01;48,0;11,0;8;10\n02;48,01;11,0;0;10\n")
    status, out, err = command("convert city.csv --truck-capacity 6 --shift 90 --depot 48,11.01 -o out.json")
    city = read("out.json")
    assert (status, out, "target" in err) == (0, "", True)
    assert (city.ids, city.target.tolist(), city.shift_seconds, city.depot.lon) == (("01", "02"), [4, 4], 5400, 11.01)


def test_demo_writes_its_report(command):
    status, out, _ = command("demo")
    assert (status, "Example town" in out) == (0, True)
    assert b"Mill Square" in files()["demo-report.html"]


def test_doctor_is_content_with_no_gpu_and_says_why_there_is_none(command):
    status, out, _ = command("doctor")
    assert status == 0
    assert all(part in out for part in ("numba", "there is no GPU in this test", "a valid plan"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("route city.json", "invalid choice"),
        ("solve", "SOURCE"),
        ("solve city.json --time 1", "unrecognized arguments"),
        ("solve city.json --seed one", "--seed"),
        ("solve missing.json", "missing.json"),
        ("solve city.json --time-limit 0", "time_limit must be above 0"),
        ("solve city.json --time-limit nan", "time_limit must be a number"),
        ("solve city.json --truck-capacity 0", "truck_capacity must be at least 1"),
        ("solve city.json --shift inf", "shift"),
        ("solve city.json --backend cuda -o plan.json", "there is no GPU in this test"),
        ("solve city.json --maxgen 5", 'only to the algorithm "paper"'),
        ("solve city.json --initial city.json", "the plan has no cost"),
        ("solve city.json --hint missing.json", "missing.json"),
        ("solve city.json --tiles https://tiles.test/ -o plan.html", "--tiles"),
        ("solve city.json --lower-bound -1", "--lower-bound"),
        ("solve city.json --lower-bound 1 --trucks 2", "one truck"),
        ("solve city.json -o plan.json -o plan.txt", "plan.txt"),
        ("solve city.json -o plan.json -o missing/plan.csv", "missing/plan.csv"),
        ("convert city.json -o city.csv", "must end in .json"),
        ("check city.json missing.json", "missing.json"),
        ("demo -o demo.txt", "demo.txt"),
    ],
)
def test_bad_input_exits_with_2_names_the_cause_and_writes_nothing(command, line, cause):
    status, out, err = command(line)
    assert (status, out, set(files())) == (2, "", {"city.json"})
    assert cause in err.splitlines()[-1]


@pytest.mark.parametrize(
    "line",
    [
        "solve city.json -o city.json",
        "solve city.json -o ./link.json",
        "solve city.json -o hard.json",
        "solve city.json --initial plan.json -o plan.json",
        "solve city.json --hint plan.json -o plan.json",
        "solve city.json --matrix matrix.csv -o matrix.csv",
        "solve beside.json -o matrix.csv",
        "convert link.json -o city.json",
    ],
)
def test_an_input_is_never_overwritten(command, line):
    command(f"{SOLVE} -o plan.json")
    Path("link.json").symlink_to("city.json")
    Path("hard.json").hardlink_to("city.json")
    Path("matrix.csv").write_text("0,5,7\n5,0,3\n7,3,0\n")
    Path("beside.json").write_text(json.dumps(CITY | {"matrix": "matrix.csv"}))
    before = files()
    status, _, err = command(line)
    assert (status, "is one of the inputs" in err, files()) == (2, True, before)


def test_a_users_text_cannot_steer_the_terminal(command):
    stations = [CITY["stations"][0] | {"id": "\x1b[2J", "name": "\x1b[2J"}, CITY["stations"][1]]
    Path("city.json").write_text(json.dumps(CITY | {"stations": stations, "name": "\x1b[2J", "notes": ["\x1b[2J"]}))
    for line, expected in ((f"{SOLVE} -o plan.json", 0), ("check city.json plan.json --truck-capacity 1", 1)):
        status, out, err = command(line)
        assert (status, "\x1b" in out + err) == (expected, False)


def test_a_reader_that_has_gone_gives_no_traceback(command):
    command(SOLVE)
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "gpu_psmsbr", *SOLVE.split(), "--backend", "cpu", "-o", "plan.json"]
    child = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (child.returncode, "Error" in child.stderr, parsed("plan.json")["cost"]) == (141, False, 21)
