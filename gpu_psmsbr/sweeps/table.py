"""The table that the terminal shows: a line for each setting of each source."""

from collections.abc import Callable, Sequence

from gpu_psmsbr.sweeps.summary import RunFigures, SettingTotals
from gpu_psmsbr.writers import wording

HEADINGS = {
    "trucks": "Trucks",
    "truck_capacity": "Truck capacity",
    "shift_seconds": "Shift (min)",
    "algorithm": "Algorithm",
    "time_limit": "Time limit (s)",
    "generations": "Generations",
    "population": "Population",
}


def table(all_totals: Sequence[SettingTotals], swept: Sequence[str]) -> str:
    columns = {
        HEADINGS[name]: [setting_text(totals, name) for totals in all_totals] for name in swept or ["truck_capacity"]
    }
    columns["Runs"] = [f"{totals.finished:,}" for totals in all_totals]
    if any(totals.failed for totals in all_totals):
        columns["Failed"] = [f"{totals.failed:,}" for totals in all_totals]
    best, mean = [totals.best for totals in all_totals], [totals.mean for totals in all_totals]
    if name := penalty_name(all_totals):
        columns[f"Best {name}"] = _cells(best, lambda figures: _cost(figures.penalty).removesuffix(".00"))
        columns[f"Mean {name}"] = _cells(mean, lambda figures: _cost(figures.penalty))
    elif shows_unmet(all_totals, swept):
        columns["Best off target"] = _cells(best, lambda figures: f"{figures.unmet:,}")
        columns["Mean off target"] = _cells(mean, lambda figures: f"{figures.unmet:,.1f}")
    if shows_latest_return(all_totals):
        columns["Mean last return"] = _cells(mean, lambda figures: wording.duration(figures.latest_return))
    columns["Best cost"] = _cells(best, lambda figures: _cost(figures.cost).removesuffix(".00"))
    columns["Mean cost"] = _cells(mean, lambda figures: _cost(figures.cost))
    columns["Seconds a run"] = _cells(mean, lambda figures: f"{figures.seconds:,.2f}")

    padded = [_right_aligned([heading, *cells]) for heading, cells in columns.items()]
    # Last and unpadded, so that wide or right-to-left names cannot disturb the figures.
    sources = ["Source", *(wording.one_line(totals.source) for totals in all_totals)]
    return "\n".join("  ".join(line) for line in zip(*padded, sources, strict=True))


def penalty_name(all_totals: Sequence[SettingTotals]) -> str:
    """What the finished runs' penalties measure; empty if they all count bikes off target."""
    names = {totals.penalty_name for totals in all_totals if totals.finished}
    return wording.one_line(names.pop()) if len(names) == 1 else "penalty" if names else ""


def shows_unmet(all_totals: Sequence[SettingTotals], swept: Sequence[str]) -> bool:
    return "trucks" in swept or any(totals.mean and totals.mean.unmet for totals in all_totals)


def shows_latest_return(all_totals: Sequence[SettingTotals]) -> bool:
    return any(totals.ranking and totals.ranking.minimises_makespan for totals in all_totals)


def setting_value(totals: SettingTotals, name: str) -> float | str | None:
    """In the unit of its heading."""
    value = getattr(totals.setting, name)
    return value / 60 if name == "shift_seconds" and value is not None else value


def setting_text(totals: SettingTotals, name: str) -> str:
    value = setting_value(totals, name)
    return "-" if value is None else value if isinstance(value, str) else f"{value:,.10g}"


def _cells(all_figures: list[RunFigures | None], text: Callable[[RunFigures], str]) -> list[str]:
    return ["-" if figures is None else text(figures) for figures in all_figures]


def _cost(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1 else f"{value:,.2f}"


def _right_aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]
