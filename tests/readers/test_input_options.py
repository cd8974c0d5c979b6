import argparse
from dataclasses import fields

import pytest

from gpu_psmsbr.cli.input_options import add_input_options, read_options
from gpu_psmsbr.readers import read
from gpu_psmsbr.readers.options import Options
from tests.readers.samples import RECORDS


def parse(line, **more):
    parser = argparse.ArgumentParser()
    add_input_options(parser, **more)
    return parser.parse_args(line.split())


def test_every_keyword_of_read_has_a_flag():
    assert sorted(parse("").input_keywords) == sorted(field.name for field in fields(Options))
    assert read_options(parse("")) == {}


def test_fleet_flags_reach_the_instance():
    line = "--truck-capacity 20 --trucks 3 --shift 7.5 --stop-seconds 120 --bike-seconds 30 --speed 25"
    instance = read(RECORDS, **read_options(parse(f"{line} --depot-bikes 4 --depot-capacity 9")))
    assert (instance.truck_capacity, instance.trucks, instance.shift_seconds) == (20, 3, 450)
    assert (instance.stop_seconds, instance.bike_seconds, instance.speed_kmh) == (120, 30, 25)
    assert (instance.depot.bikes, instance.depot.capacity) == (4, 9)


def test_southern_positions_station_ids_and_columns():
    options = read_options(parse("--depot -33.4,-70.6 --area -33.4,-70.6,5 --column bikes=Stock --column target="))
    assert options == {"depot": (-33.4, -70.6), "area": (-33.4, -70.6, 5), "columns": {"bikes": "Stock", "target": ""}}
    assert read_options(parse("--depot 0017")) == {"depot": "0017"}


def test_command_may_define_a_flag_itself():
    parser = argparse.ArgumentParser()
    parser.add_argument("--trucks")
    add_input_options(parser, without=["trucks"])
    assert read_options(parser.parse_args(["--trucks", "1,2", "--tolerance", "1"])) == {"tolerance": 1}


def test_repeated_count_columns_are_added():
    assert read_options(parse("--column bikes=a --column bikes=b")) == {"columns": {"bikes": "a+b"}}


def test_two_truck_capacities_are_refused(capsys):
    with pytest.raises(SystemExit):
        parse("--truck-capacity 20 --truck-capacity 8")
    assert "--fleet" in capsys.readouterr().err


def test_dispatching_flags_reach_the_instance():
    line = (
        "--truck-capacity 9 --objective makespan --max-visits 2 --start-time 22:00 --skip B --skip 31 --weigh-by-need"
    )
    instance = read(RECORDS, **read_options(parse(line)))
    assert (instance.objective, instance.max_visits, instance.start_time) == ("makespan", 2, "22:00")
    assert instance.ids == ("0017",) and instance.penalty is not None
