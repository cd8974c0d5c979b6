"""The HTML report: one file, with its styles, scripts and Leaflet inside it."""

import re
from importlib.resources import files

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import outcomes, palette, verdict, wording
from gpu_psmsbr.writers.background import background
from gpu_psmsbr.writers.curves import load_charts, progress_charts
from gpu_psmsbr.writers.itinerary import instance_of, itineraries, totals
from gpu_psmsbr.writers.report_chart import drawing, strips
from gpu_psmsbr.writers.report_map import map_data


def report_text(plan: Plan, tiles: str | None = None) -> str:
    import jinja2

    instance = instance_of(plan)
    trips = itineraries(plan)
    data = map_data(plan, trips, background(tiles))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["one_line"] = wording.one_line
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("report.html").render(
        plan=plan,
        instance=instance,
        trips=trips,
        totals=totals(trips),
        verdict=verdict.verdict(plan),
        headline=_headline(plan),
        stations=outcomes.station_outcomes(plan),
        weighs_bikes=outcomes.weighs_bikes(instance),
        off_target=[] if outcomes.counts_failures(instance) else outcomes.off_target(plan),
        failures=outcomes.remaining_failures(plan),
        notes=[note for note in instance.notes if not note.startswith(wording.WARNING)],
        loads=[strips(chart) for chart in load_charts(instance, trips)],
        progress=[drawing(chart) for chart in progress_charts(plan)] if plan.history else [],
        map_data=data,
        leaflet=_leaflet() if data else None,
        palette=palette,
        wording=wording,
    )


def _headline(plan: Plan) -> dict[str, str]:
    """The figures that say what the plan achieves."""
    instance = instance_of(plan)
    if not outcomes.weighs_bikes(instance):
        return {"Left off target": f"{verdict.bikes_off_target(plan)[1]:,}"}
    before, after = map(wording.amount, outcomes.penalty_change(plan))
    return {f"{wording.penalty_label(instance)} before": before, f"{wording.penalty_label(instance)} after": after}


def _leaflet() -> dict[str, str]:
    folder = files("xstatic.pkg.leaflet") / "data"
    script = re.sub("//# sourceMappingURL=.*", "", (folder / "leaflet.js").read_text("utf-8"))
    return {"script": script, "style": (folder / "leaflet.css").read_text("utf-8")}
