"""The parameters of each public function and class."""

SIGNATURES = {
    "Depot": "*, lat=None, lon=None, x=None, y=None, bikes=None, capacity=None, reloads=True",
    "Instance": (
        "bikes, target, capacity, truck_capacity, matrix=None, *, matrix_in_metres=False, ids=None, names=None, "
        "lat_lon=None, x_y=None, depot=None, trucks=None, shift_seconds=None, stop_seconds=0, bike_seconds=0, "
        "durations=None, speed_kmh=18, name='', notes=(), target_min=None, target_max=None, priority=None, "
        "penalty=None, must_visit=None, max_visits=None, objective=None, fleet=None, waypoints=None, start_time=None, "
        "penalty_worth=None, penalty_unit=None, aliases=None, time_zone=None, streets=None"
    ),
    "PaperSettings": "*, maxgen=1000, maxt=200, p_m=0.01",
    "Plan": (
        "*, routes, cost, unmet=0, penalty=None, shortfalls=<factory>, lower_bound=None, backend=None, "
        "algorithm=None, seed=None, population=None, generations=None, seconds=None, history=<factory>, "
        "penalty_history=<factory>, makespan_history=<factory>, instance=None"
    ),
    "Progress": "generation, seconds, cost, unmet, spent",
    "Replay": "days, period, without_plan, with_plan, notes",
    "Route": "stops, cost, seconds=None, break_start=None",
    "Shortfall": "station, surplus, cause",
    "Stop": "station, pickup, dropoff, load, arrival=None",
    "SweepResult": "solved, reused, failed, table, summary, plot",
    "Truck": (
        "*, name='', capacity=None, shift_seconds=None, load=0, start=None, end=None, open_end=False, "
        "may_end_loaded=False, break_seconds=0, break_after_seconds=None"
    ),
    "check": "instance, plan",
    "evaluate": "instance, routes, *, backend='auto'",
    "example_town": "",
    "lower_bound": "instance, time_limit=10",
    "plot_load": "plan, ax=None",
    "plot_progress": "plan, ax=None",
    "plot_route": "plan, ax=None",
    "random_instance": "stations, *, truck_capacity=20, seed=0",
    "read": "source, *, truck_capacity=None, **options",
    "read_plan": "path, instance=None",
    "replay": (
        "instance, plan=None, *, trips, hours=None, days=None, time_zone=None, trips_time_zone=None, "
        "date_order=None, columns=None, encoding=None"
    ),
    "solve": (
        "instance, *, backend='auto', algorithm='anneal', time_limit=None, generations=None, population=None, seed=0,"
        " threads=None, initial=None, hint=None, callback=None, progress=None, paper=None"
    ),
    "solve_many": (
        "instances, *, backend='auto', algorithm='anneal', time_limit=None, generations=None, population=None, "
        "seed=0, threads=None, paper=None"
    ),
    "summary": "plan",
    "sweep": (
        "sources, *, out, seeds=0, truck_capacity=None, trucks=None, shift_seconds=None, algorithm='anneal', "
        "time_limit=None, generations=None, population=None, backend='auto', threads=None, scheduler=None, "
        "progress=None, **options"
    ),
    "with_lower_bound": "plan, time_limit=10",
    "with_paper_stocks": "instance, *, docks='random', alpha=1, seed=0",
    "write": "plan, path, *, tiles=None",
    "write_instance": "instance, path",
}
