"""The names that users' scripts rely on. One may be added here, but none changed or taken away."""

import dataclasses
import inspect
import subprocess
import sys

import gpu_psmsbr
from gpu_psmsbr.readers.options import Options

from .signatures import SIGNATURES

ERRORS = {
    "BackendError": RuntimeError,
    "InputError": ValueError,
    "MissingExtraError": ImportError,
    "StationsLeftOutWarning": UserWarning,
}


def signature_of(value):
    """Without annotations."""
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(value).parameters.values()]
    return str(inspect.Signature(parameters))[1:-1]


def test_the_public_names_and_their_signatures():
    found = {name: signature_of(getattr(gpu_psmsbr, name)) for name in gpu_psmsbr.__all__ if name not in ERRORS}
    assert found == SIGNATURES


def test_errors_can_be_caught_as_built_in_ones():
    assert all(name in gpu_psmsbr.__all__ and issubclass(getattr(gpu_psmsbr, name), ERRORS[name]) for name in ERRORS)


def test_the_keywords_of_read():
    assert {field.name for field in dataclasses.fields(Options)} == {
        *("truck_capacity", "trucks", "shift_seconds", "stop_seconds", "bike_seconds", "speed_kmh", "durations"),
        *("depot", "depot_bikes", "depot_capacity", "targets", "tolerance", "area", "matrix", "roads"),
        *("columns", "sheet", "encoding", "decimal", "alpha", "rounding"),
        *("fleet", "objective", "max_visits", "start_time", "weigh_by_need", "skip"),
        *("skip_closed", "matrix_unit", "durations_unit", "trips", "hours", "days"),
        *("time_zone", "trips_time_zone", "date_order", "failure_worth", "rules"),
    }


def test_importing_loads_no_compiler_and_no_extra():
    heavy = {"numba", "cupy", "matplotlib", "distributed", "osmium", "openpyxl", "pandas"}
    code = f"import sys, gpu_psmsbr.cli; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
