"""Time and memory to turn a generated file in Lyft's columns into curves, by its size. Needs the trips extra."""

import argparse
import gzip
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from gpu_psmsbr import Instance, random_instance, read, write_instance
from gpu_psmsbr.history.example import made_up_trips

STATIONS = 2200
STAMPS = {"iso": "%Y-%m-%d %H:%M:%S%.3f", "us": "%-m/%-d/%Y %H:%M:%S", "utc": "%Y-%m-%d %H:%M:%S%.6f+00:00"}


def write_trips(city: Instance, path: Path, count: int, stamp: str) -> None:
    ids, names = pl.Series(city.ids), pl.Series(city.names)
    random = np.random.default_rng(0)
    written = day = 0
    with gzip.open(path, "wb", compresslevel=1) if path.suffix == ".gz" else open(path, "wb") as file:
        while written < count:
            trips = made_up_trips(city, range(day, day + 1))
            ends = {"start": trips.start_station, "end": trips.end_station}
            columns = {
                "ride_id": [f"{number:016X}" for number in random.integers(2**63, size=len(trips.start_time)).tolist()],
                "rideable_type": "electric_bike",
                "started_at": pl.Series(trips.start_time).cast(pl.Datetime("ms")),
                "ended_at": pl.Series(trips.end_time).cast(pl.Datetime("ms")),
            }
            for side, stations in ends.items():
                columns |= {f"{side}_station_name": names[stations], f"{side}_station_id": ids[stations]}
            for side, stations in ends.items():
                columns |= {f"{side}_lat": city.lat_lon[stations, 0], f"{side}_lng": city.lat_lon[stations, 1]}
            rows = pl.DataFrame(columns | {"member_casual": "member"}).sample(fraction=1, shuffle=True, seed=day)
            rows = rows.head(count - written)
            file.write(rows.write_csv(include_header=not written, datetime_format=stamp).encode())
            written, day = written + len(rows), day + 1


def measure(city: Path, trips: Path, hours: str, days: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds, and the peak of this process's resident memory in MB (Linux only)."""
    started, cpu_started = time.perf_counter(), time.process_time()
    read(city, trips=trips, hours=hours, days=days)
    peak_kb = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return time.perf_counter() - started, time.process_time() - cpu_started, peak_kb * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", nargs="+", type=float, default=[2.5, 5, 10], help="of trips (default: 2.5 5 10)")
    parser.add_argument("--times", choices=STAMPS, default="iso", help="how the times are spelt")
    parser.add_argument("--gzip", action="store_true")
    parser.add_argument("--hours", default="0-24", help="default: 0-24, which is the most work")
    parser.add_argument("--days", default="all")
    args = parser.parse_args()
    names = [f"West {k // 12} Street & {k % 12} Avenue" for k in range(STATIONS)]
    city = replace(random_instance(STATIONS), names=names)
    print("| Trips | File, MB | Seconds | CPU seconds | Peak memory, MB |\n|" + " --: |" * 5)
    with tempfile.TemporaryDirectory() as folder:
        stations, trips = Path(folder, "city.json"), Path(folder, "trips.csv" + ".gz" * args.gzip)
        write_instance(city, stations)
        for count in (round(millions * 1e6) for millions in args.millions):
            write_trips(city, trips, count, STAMPS[args.times])
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
                seconds, cpu, peak = fresh_process.submit(measure, stations, trips, args.hours, args.days).result()
            size = trips.stat().st_size / 1e6
            print(f"| {count:,} | {size:,.0f} | {seconds:.1f} | {cpu:.1f} | {peak:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
