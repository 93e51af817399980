"""The F-N curves of long synthetic routes, from GeoJSON files to the worst windows.

To time a real route too, give its file and its people's: python benchmarks/route.py ROUTE PEOPLE
"""

import json
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyproj
from _timing import finish

import affect

BUILDINGS_PER_KM, SEGMENT_KM, LEG_M = 400, 2, 100
RATES = {"rupture": 1e-5}
TABLE = {"rupture": affect.HarmTable([100, 200, 300], [1, 0.1, 0])}


def write_files(folder, length_km):
    """A winding route in shuffled segments, with all its buildings within 400 m."""
    random = np.random.default_rng(0)
    legs = length_km * 1000 // LEG_M
    heading = 0.8 + 0.5 * np.sin(np.arange(legs) / 17) + random.normal(0, 0.1, legs)
    steps = LEG_M * np.column_stack([np.sin(heading), np.cos(heading)])
    points = np.cumulative_sum(steps, axis=0, include_initial=True)
    # Half of the buildings are in villages, and half are scattered.
    count = BUILDINGS_PER_KM * length_km
    villages = random.choice(random.uniform(0, legs, length_km // 5), count // 2)
    along = np.append(
        villages + random.normal(0, 5, count // 2), random.uniform(0, legs, count // 2)
    )
    leg, part = np.divmod(along % legs, 1)
    step = steps[leg.astype(int)]
    aside = step[:, ::-1] * (1, -1) / LEG_M * random.uniform(-400, 400, (count, 1))
    homes = points[leg.astype(int)] + part[:, None] * step + aside

    projection = pyproj.Proj(proj="aeqd", lon_0=5, lat_0=50, datum="WGS84")
    points, homes = (
        np.transpose(projection(*xy.T, inverse=True)).tolist() for xy in (points, homes)
    )
    each = SEGMENT_KM * 1000 // LEG_M
    pipe = {"diameter_mm": 610, "pressure_barg": 70, "grade": "X60", "fluid": "natural gas"}
    segments = [
        (
            "LineString",
            points[at : at + each + 1],
            pipe | {"wall_mm": random.choice([9.5, 12.7, 15.9])},
        )
        for at in random.permutation(np.arange(0, legs, each))
    ]
    people = [("Point", home, {"day": 1.5, "night": 2.5}) for home in homes]
    paths = [Path(folder, f"{name}-{length_km}.geojson") for name in ("route", "people")]
    for path, features in zip(paths, (segments, people), strict=True):
        listed = [
            {"type": "Feature", "geometry": {"type": kind, "coordinates": xy}, "properties": row}
            for kind, xy, row in features
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return paths


def timed(label, route, people, *arguments, **options):
    start = time.process_time()
    result = affect.route_risk(
        affect.read_route(route), affect.read_people(people), *arguments, **options
    )
    result.fn_curve()
    seconds = time.process_time() - start
    print(f"{label:<46}{seconds:7.2f} s of CPU, {result.society.events.n.size:>9,} events")
    return seconds, result


def main():
    with tempfile.TemporaryDirectory() as folder:
        short, long = write_files(folder, 50), write_files(folder, 500)
        timed("50 km, fire model, loading the libraries", *short)
        seconds = {}
        for harm, arguments, options in (
            ("table", [RATES], {"harm": TABLE}),
            ("fire model and PIPIN", [], {}),
        ):
            # One step for both, since a small job is otherwise cut finer.
            for length_km, files in ((50, short), (500, long)):
                label = f"{length_km} km, {BUILDINGS_PER_KM * length_km:,} buildings, {harm}"
                seconds[harm, length_km] = timed(label, *files, *arguments, step_m=5, **options)[0]
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1 << (20 if sys.platform == "darwin" else 10)
    )
    growth = max(seconds[harm, 500] / seconds[harm, 50] for harm, _ in seconds)
    print(f"peak memory {peak_mib:,.0f} MiB; ten times the route takes {growth:.1f} times as long")
    targets = {
        "500 km with 200,000 buildings within 60 s": max(seconds.values()) < 60,
        "under 1 GiB": peak_mib < 1024,
        "ten times the route in at most twelve times the time": growth <= 12,
    }
    if len(sys.argv) == 3:
        real_seconds, result = timed("your route, table", *sys.argv[1:], RATES, harm=TABLE)
        start = time.process_time()
        result.contours()
        print(f"{'its contours':<46}{time.process_time() - start:7.2f} s of CPU")
        ratio = result.worst["dutch"].ratio
        print(
            f"{result.length_km:.2f} km, loss of life {result.loss_of_life_per_yr:.4g}, F(10) and "
            f"F(30) {result.frequency_per_yr([10, 30])}, worst ratio {ratio:.3f}"
        )
        targets["your route within 10 s"] = real_seconds < 10
    finish(targets)


if __name__ == "__main__":
    main()
