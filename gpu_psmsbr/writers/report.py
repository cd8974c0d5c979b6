"""The HTML report: one file, with its styles, scripts and Leaflet inside it."""

import re
from importlib.resources import files

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.curves import load_chart, progress_chart
from gpu_psmsbr.writers.itinerary import instance_of, itineraries, off_target, totals
from gpu_psmsbr.writers.report_chart import drawing, strips
from gpu_psmsbr.writers.report_map import map_data


def report_text(plan: Plan) -> str:
    import jinja2

    instance = instance_of(plan)
    trips = itineraries(plan)
    data = map_data(plan, trips)
    load = load_chart(instance, trips)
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
        off_target=off_target(plan),
        loads=[strips(load._replace(curves=[curve])) for curve in load.curves],
        progress=drawing(progress_chart(plan)) if plan.history else None,
        map_data=data,
        leaflet=_leaflet() if data else None,
        palette=palette,
        wording=wording,
    )


def _leaflet() -> dict[str, str]:
    folder = files("xstatic.pkg.leaflet") / "data"
    script = re.sub("//# sourceMappingURL=.*", "", (folder / "leaflet.js").read_text("utf-8"))
    return {"script": script, "style": (folder / "leaflet.css").read_text("utf-8")}
