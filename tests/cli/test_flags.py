"""The commands and flags that users' scripts rely on. One may be added here, but none changed or taken away."""

import re
from importlib.metadata import entry_points, version

import pytest

from gpu_psmsbr.cli import main

INPUT = (
    "--truck-capacity --trucks --shift --stop-seconds --bike-seconds --speed --durations --depot --depot-bikes "
    "--depot-capacity --targets --tolerance --area --matrix --roads --column --sheet --encoding --decimal --alpha "
    "--rounding --fleet --objective --max-visits --start-time --weigh-by-need --skip --skip-closed --matrix-unit "
    "--durations-unit --trips --hours --days --failure-worth --time-zone --trips-time-zone --date-order --rules"
)
SEARCH = "--backend --algorithm --time-limit --generations --population --threads"
FLAGS = {
    "demo": "-o --output --tiles --backend",
    "solve": f"-o --output {SEARCH} --seed --initial --hint --tiles --lower-bound --maxgen --maxt --p-m {INPUT}",
    "convert": f"-o --output {INPUT}",
    "check": INPUT,
    "replay": INPUT,
    "sweep": f"--out {SEARCH} --seeds --scheduler {INPUT}",
    "doctor": "",
}


@pytest.mark.parametrize("name", FLAGS)
def test_the_flags_of_a_command(command, monkeypatch, name):
    monkeypatch.setenv("COLUMNS", "1000")
    status, out, _ = command(f"{name} --help")
    listed = " ".join(re.findall(r"^  (-\S+(?: \S+)*)", out, re.MULTILINE))
    assert (status, set(re.findall(r"(?<!\S)--?[a-z-]+", listed))) == (0, {"-h", "--help", *FLAGS[name].split()})


def test_the_commands(command):
    assert re.findall(r"^    (\w+)", command("--help").out, re.MULTILINE) == list(FLAGS)


def test_the_version(command):
    assert command("--version") == (0, version("gpu-psmsbr") + "\n", "")


def test_the_installed_script_is_main():
    assert entry_points(group="console_scripts")["gpu-psmsbr"].load() is main
