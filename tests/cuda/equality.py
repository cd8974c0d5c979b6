"""The one way to compare the device with the CPU. Only calls made here count towards the kernels' coverage."""

import os
import pickle
from functools import cache
from typing import Any, NamedTuple

from .coverage import records
from .device import run_on_device
from .standin import counters


class Agreement(NamedTuple):
    result: Any
    counts: counters.Counts  # empty on a real GPU


def assert_device_equals_cpu(function, *arguments, **options):
    """Compare `function("cuda", *arguments)`, run with the `options` of `run_on_device`, with the same for "cpu".

    The function must be defined at the top of a module, and return something that `==` compares.
    """
    # The CPU goes first, so that the device's process finds the host's loops compiled.
    expected = _on_the_cpu(pickle.dumps((function, arguments)))
    call = records.Call(_counted, (function, arguments), options)
    is_recorded = "GPU_PSMSBR_KERNEL_COVERAGE" in os.environ
    if is_recorded:
        agreement, record = records.recorded(call, f"{function.__module__}.{function.__name__}")
    else:
        agreement = run_on_device(call.function, *call.arguments, **options)
    assert agreement.result == expected
    if is_recorded:
        records.save(record._replace(expected=expected))
    return agreement


@cache
def _on_the_cpu(pickled_call):
    function, arguments = pickle.loads(pickled_call)
    return function("cpu", *arguments)


def _counted(function, arguments):
    return Agreement(function("cuda", *arguments), counters.read())
