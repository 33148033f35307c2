"""Automatic depth: accuracy on scenes and surveys, and time and memory beside the tilt angle's.

Give "accuracy" or "speed" as an argument to run only that half, or the names of some parts.
"""

import lzma
import os
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

from harness import measure, show
from magdepth.algorithms.depth.automatic import calibration
from magdepth.algorithms.depth.automatic.search import automatic_depth
from magdepth.algorithms.solutions import FieldType, Solutions
from support import scenes
from support.bodies import busy_grid, noise_grid

SEEDS = range(100, 110)
SETS = {
    "open": {},
    "crowded": {"crowded": True},
    "open, wide and finite": {"solid": True},
    "crowded, wide and finite": {"crowded": True, "solid": True},
}


def tool(name, path):
    from headless import start_qgis

    start_qgis()
    from support.tools import run

    return lambda: len(run(name, INPUT=path))


def show_score(title, figures):
    print(f"{title}: " + "; ".join(f"{name} {value:.3g}" for name, value in figures.items()))


def show_depths(title, found, truth, target=""):
    """Percentages of the true depth below the sensor. Returns the median error."""
    miss = np.abs(found["depth"] - truth) / truth
    better = found["quality"] > np.median(found["quality"])
    figures = {
        "solutions": len(found),
        "bias": 100 * np.median(found["depth"] / truth - 1),
        "median error": 100 * np.median(miss),
        "inside 2 sigma": 100 * np.mean(miss * truth <= 2 * found["depth_err"]),
        "contacts": 100 * np.mean(found["shape"] == "contact"),
    }
    if better.sum() > 10:
        figures["error of the better half by quality"] = 100 * np.median(miss[better])
        figures["of the rest"] = 100 * np.median(miss[~better])
    show_score(title + f" ({target})" * bool(target), figures)
    return figures["median error"]


def pooled(results):
    """The solutions of several (solutions, true depth) pairs, and the true depth of each."""
    truth = np.concatenate([np.full(len(found), depth) for found, depth in results])
    return Solutions.concatenate(found for found, _ in results), truth


def ideal(_):
    for title, options in SETS.items():
        seeds = SEEDS[:5] if "crowded" in options else SEEDS[:2]
        cases = (scenes.random_scene(seed, **options) for seed in seeds)
        show_score(title, scenes.score((automatic_depth(grid), bodies) for grid, bodies in cases))
    false = sum(len(automatic_depth(noise_grid(500, seed=seed))) for seed in SEEDS)
    show("solutions in ten grids of noise, 500 x 500", false, "none")
    depth = automatic_depth(scenes.gravity_sphere(500, noise=0.01), FieldType.GRAVITY)["depth"][0]
    show("gravity, sphere with 1% noise: error, %", abs(depth / 5 - 100), "at most 3")


def irregular(_):
    cases = map(scenes.block_scene, range(100, 124))
    blocks = [(automatic_depth(grid), depth) for grid, _, depth in cases]
    show_depths("24 blocks", *pooled(blocks), "error at most 15, 85 inside")
    misses = [abs(np.median(found["depth"]) / depth - 1) for found, depth in blocks]
    show("blocks whose median depth is within 15%", np.sum(np.less(misses, 0.15)), "of 24")
    swarms = [(automatic_depth(grid), depth) for grid, depth in map(scenes.dike_swarm, SEEDS[:4])]
    show_depths("4 swarms of thin dikes", *pooled(swarms))
    deep = []
    for clutter in ("spheres", "layer", "basement"):
        for grid, body in (scenes.cluttered_scene(seed, clutter) for seed in SEEDS[:4]):
            found = automatic_depth(grid)
            near = np.hypot(found["easting"] - body.east, found["northing"] - body.north)
            deep.append((found.take((near < body.depth) & (found["depth"] > 300)), body.depth))
    show("deep bodies found under clutter", sum(len(found) > 0 for found, _ in deep), "of 12")
    show_depths("those bodies", *pooled(deep))


def reference(data):
    from support.automatic import reference_score

    for kind, target in (("open", 0.6), ("crowded", 2)):
        show_score(f"reference {kind} (error at most {target})", reference_score(data, kind))


def published(data):
    from scipy import ndimage

    from support.automatic import gridded, map_grid, on_body, sampled, solve

    folder = data / "published"
    for name in ("low", "mid", "high"):
        found = on_body(solve(folder / f"melo/tmi-{name}.tif"), folder / "melo", "block 2x2 km")
        show_depths(f"melo {name}, 2 km block", found, 350, "error at most 25")
    found = solve(folder / "tle/tmi.tif")
    show_depths("tle batholith", on_body(found, folder / "tle", "batholith"), 800, "at most 25")
    lowered = solve(folder / "tle/tmi.tif", SENSOR_HEIGHT=300)
    before, after = (len(on_body(each, folder / "tle", "dike")) for each in (found, lowered))
    show("tle dike: solutions kept with the true sensor height, %", 100 * after / before, "90")
    found = solve(folder / "relief/tmi-zoned.tif")
    truth = sampled(map_grid(folder / "relief/truth-depth.tif"), found)
    show_depths("relief, zoned", found, truth, "error at most 12")
    readings = folder / "toolkit/readings.csv"
    elevation = np.loadtxt(readings, delimiter=",", skiprows=1)[:, 2]
    found = solve(gridded(readings, "x", "y", "tmi"))
    truth = elevation.mean() - elevation.min() + 100
    show_depths("toolkit", found, truth, "error at most 10, or inside")
    counts = np.zeros(2)
    for path in sorted(folder.glob("noddy/m??.tif")):
        rock = map_grid(path.with_name(f"{path.stem}-top-sus.tif"))
        contacts = ndimage.maximum_filter(rock.values, 7) != ndimage.minimum_filter(rock.values, 7)
        contacts = rock.with_values(contacts.astype(float))
        counts += [np.sum(sampled(contacts, solve(path, SENSOR_HEIGHT=h)) > 0.5) for h in (0, 100)]
    show("noddy: solutions on contacts kept with that height, %", 100 * counts[1] / counts[0], "90")


def flown(data):
    from support.automatic import gridded, map_grid, sampled, solve

    errors = []
    for name, before in (("plain", 85), ("basin", 37), ("hills", 77)):
        with tempfile.TemporaryDirectory() as folder:
            readings = Path(folder) / "readings.csv"
            readings.write_bytes(lzma.decompress((data / f"flown/{name}.csv.xz").read_bytes()))
            found = solve(gridded(readings, "easting", "northing", "anomaly"))
        truth = sum(sampled(map_grid(data / f"flown/{name}-truth.tif", b), found) for b in (1, 2))
        errors.append(show_depths(name, found, truth, f"at least {before} solutions, 85 inside"))
    show("flown scenes: mean of the median errors, %", np.mean(errors), "at most 20")


def surveys(data):
    from scipy.spatial import cKDTree

    from support import automatic as real

    osborne, blanca = data / "surveys" / "osborne-tmi.tif", data / "surveys" / "blanca-rtp.gxf"
    found = real.solve(osborne, SENSOR_HEIGHT=80)
    for name, path, own in (("Osborne", osborne, found), ("Blanca", blanca, real.solve(blanca))):
        figures = {
            "solutions": len(own),
            "pipes": 100 * np.mean(own["shape"] == "pipe"),
            "quality over 0.5": 100 * np.mean(own["quality"] > 0.5),
            "strongest peaks covered": real.peaks_covered(path, own),
        }
        show_score(f"{name} (under 50 pipes)", figures)
    titles = "distance", "depth", "error"
    show_score("the mine, m (drilled at 25 to 40)", dict(zip(titles, real.at_the_mine(found))))
    with tempfile.TemporaryDirectory() as folder:
        for name, path in real.stored_otherwise(osborne, Path(folder)):
            other = real.solve(path, SENSOR_HEIGHT=80)
            apart, nearest = cKDTree(real.places(other)).query(real.places(found))
            change = np.abs(other["depth"][nearest] - found["depth"]) / (found["depth"] + 80)
            show(f"{name}: same solutions, %", 100 * np.mean((apart < 25) & (change < 0.02)), "99")
        for width in (4, 6, 10, 15):
            crop = real.round_the_mine(osborne, Path(folder), 1000 * width)
            mine = real.at_the_mine(real.solve(crop, SENSOR_HEIGHT=80))
            show_score(f"the mine in a {width} km crop, m", dict(zip(titles, mine)))
        fitted, calibration.CORRECTION = calibration.CORRECTION, {"constant": 0.0}
        mine = real.at_the_mine(real.solve(crop, SENSOR_HEIGHT=80))
        calibration.CORRECTION = fitted
        show_score("the same without the calibrated correction", dict(zip(titles, mine)))


def in_turn(path):
    both = tool("autodepth", path), tool("tiltangle", path)
    return lambda: [[timeit.timeit(each, number=1) for each in both] for _ in range(5)]


def time_ratio(title, path):
    """The medians of five alternating runs."""
    run = measure(in_turn, path, repeats=1)
    ours, tilt = np.median(run.result, axis=0)
    show(f"{title}: time over tiltangle's", ours / tilt, f"15; {ours:.1f} s")
    return run


def speed(data):
    from support.tools import write_grid

    if data:
        time_ratio("Osborne", str(data / "surveys" / "osborne-tmi.tif"))
    with tempfile.TemporaryDirectory() as folder:
        crowded = scenes.random_scene(0, True)[0]
        time_ratio("crowded scene", write_grid(Path(folder) / "scene.tif", crowded))
        for size in (1024, 2048):
            path = write_grid(f"{folder}/{size}.tif", busy_grid(size))
            ours = time_ratio(f"sources everywhere, {size} x {size}", path)
    show("peak memory of QGIS at 2048 x 2048, MB", ours.peak_mb, "under 1000")


if __name__ == "__main__":
    from headless import start_qgis

    start_qgis()
    data = Path(os.environ["MAGDEPTH_DATA"]) if os.environ.get("MAGDEPTH_DATA") else None
    accuracy = [ideal, irregular] + [reference, published, flown, surveys] * bool(data)
    asked = set(sys.argv[1:]) or {"accuracy", "speed"}
    for part in (*accuracy, speed):
        if part.__name__ in asked or (part in accuracy and "accuracy" in asked):
            part(data)
