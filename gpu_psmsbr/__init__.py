"""Bike-share rebalancing routes, searched on a GPU or on all CPU cores."""

from pathlib import Path

# In a checkout the two back ends lie beside this package; installed, they lie inside it.
if not (Path(__file__).parent / "kernels").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

from gpu_psmsbr.bound import lower_bound, with_lower_bound
from gpu_psmsbr.history.replaying import Replay, replay
from gpu_psmsbr.model.checker import check
from gpu_psmsbr.model.generator import example_town, random_instance
from gpu_psmsbr.model.instance import Depot, Instance
from gpu_psmsbr.model.literature import with_paper_stocks
from gpu_psmsbr.model.plan import Plan, Route, Shortfall, Stop
from gpu_psmsbr.model.truck import Truck
from gpu_psmsbr.readers import StationsLeftOutWarning, read, read_plan
from gpu_psmsbr.solving.batch import solve_many
from gpu_psmsbr.solving.driver import Progress
from gpu_psmsbr.solving.evaluation import evaluate
from gpu_psmsbr.solving.settings import PaperSettings
from gpu_psmsbr.solving.solver import solve
from gpu_psmsbr.support.errors import BackendError, InputError, MissingExtraError
from gpu_psmsbr.sweeps import SweepResult, sweep
from gpu_psmsbr.writers import plot_load, plot_progress, plot_route, summary, write, write_instance

__all__ = [
    "BackendError",
    "Depot",
    "InputError",
    "Instance",
    "MissingExtraError",
    "PaperSettings",
    "Plan",
    "Progress",
    "Replay",
    "Route",
    "Shortfall",
    "StationsLeftOutWarning",
    "Stop",
    "SweepResult",
    "Truck",
    "check",
    "evaluate",
    "example_town",
    "lower_bound",
    "plot_load",
    "plot_progress",
    "plot_route",
    "random_instance",
    "read",
    "read_plan",
    "replay",
    "solve",
    "solve_many",
    "summary",
    "sweep",
    "with_lower_bound",
    "with_paper_stocks",
    "write",
    "write_instance",
]
