"""When a GPU pays, by the modelled figures in docs/gpu.md. Where it does not, "auto" takes the CPU even beside one."""

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.thread_pool import core_count
from gpu_psmsbr.search.one_truck.shapes import SMALL_CITY
from gpu_psmsbr.solving.settings import Settings

_ROWS_PER_THREAD = 8  # a row runs about this many times as fast on a core as on a warp
_MOST_THREADS = 4  # that one search on a GPU can be counted on to match: 8 fast cores are slightly ahead of it
_LEAST_SECONDS = 1  # in less, a warp cannot take its row deep enough


def gpu_pays_for_rows(rows: int, threads: int | None) -> bool:
    """For a fixed amount of work, which either back end turns into the same plans."""
    return rows >= _ROWS_PER_THREAD * (threads or core_count())


def gpu_pays(instance: Instance, settings: Settings) -> bool:
    """For one search.

    The paper's generations are too brief to be worth a launch, a core soon settles a town, and a fleet awaits the host.
    """
    if settings.algorithm == "paper":
        return False
    if settings.population is not None:
        return gpu_pays_for_rows(settings.population, settings.threads)
    has_time = settings.time_limit is None or settings.time_limit >= _LEAST_SECONDS
    is_city = instance.is_full_service and instance.fewest_stops > SMALL_CITY
    return has_time and is_city and (settings.threads or core_count()) <= _MOST_THREADS
