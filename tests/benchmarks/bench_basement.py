"""The depth to basement: `accuracy`, `speed`, or both. Needs the reference data."""

import lzma
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness import measure, show
from headless import start_qgis
from magdepth.algorithms.basement import cover
from magdepth.algorithms.basement.estimates import estimates_from_lines
from magdepth.algorithms.basement.mapping import log_map
from magdepth.algorithms.grid import Grid
from magdepth.algorithms.readings import Readings
from magdepth.algorithms.record import Record
from magdepth.algorithms.survey.gridding.survey_grid import grid_readings
from magdepth.algorithms.synthetic.basement import covered_basement
from support.cover import at, drilled, scene_score, score, share_of_throw, with_blind_intrusion

DATA = Path(os.environ.get("MAGDEPTH_DATA", ""))
MODES = {"lines": 9, "lines and 15 holes": 7, "a bare grid": 16}
SEEDS = range(12)
MINE, DRILLED = ([455800.0], [7556700.0]), (25, 40)
OSBORNE = {"VALUE_FIELD": "total_field_anomaly_nt", "SENSOR_HEIGHT": 80}


def run(tool, **parameters):
    start_qgis()
    from support import tools

    return tools.run(tool, **parameters)["OUTPUT"]


def bands(path):
    from osgeo import gdal

    dataset = gdal.Open(str(path))
    left, cell, _, top, _, _ = dataset.GetGeoTransform()
    values = dataset.ReadAsArray().reshape(dataset.RasterCount, dataset.RasterYSize, -1)
    values = np.where(np.abs(values) < 1e30, values, np.nan)
    return [Grid.north_up(each, cell, (left + cell / 2, top - cell / 2)) for each in values]


def unpacked(source, folder):
    path = Path(folder) / source.stem
    path.write_bytes(lzma.decompress(source.read_bytes()))
    return path


def summary(name, scores):
    for (mode, most), own in zip(MODES.items(), np.swapaxes(scores, 0, 1)):
        error, inside, deviation = own.mean(axis=0)
        show(f"{name}, {mode}: mean of the median errors, %", error, f"at most {most}")
        show("    inside two standard deviations, %", inside, "at least 85")
        show("    median standard deviation over median error", deviation / error, "at most 2.5")


def flown(folder):
    scores, crs = [], {"CRS": "EPSG:32754"}
    for name in ("plain", "basin", "hills"):
        truth, clearance = bands(DATA / "flown" / f"{name}-truth.tif")[:2]
        table = unpacked(DATA / "flown" / f"{name}.csv.xz", folder)
        points = {"INPUT": run("importsurvey", INPUT=table, **crs), "VALUE_FIELD": "anomaly"}
        holes = run("importsurvey", INPUT=DATA / "flown" / f"{name}-holes.csv", **crs)
        lines = {**points, "ELEVATION_FIELD": "elevation", "CLEARANCE_FIELD": "clearance"}
        (grid,) = bands(run("gridsurvey", **points, METHOD=1))
        from support.tools import write_raster

        left, top = grid.to_ground(-0.5, -0.5)
        place = left, grid.cell_size, 0, top, 0, -grid.cell_size
        bare = write_raster(folder / f"{name}-bare.tif", grid.values, place)
        height, files = (
            round(float(clearance.values.mean())),
            [folder / f"{name}-{n}.tif" for n in range(3)],
        )
        run("basementfromlines", **lines, OUTPUT=files[0])
        run("basementfromlines", **lines, HOLES=holes, DEPTH_FIELD="cover", OUTPUT=files[1])
        run("basementfromgrid", INPUT=bare, SENSOR_HEIGHT=height, OUTPUT=files[2])
        scores.append([score(*bands(path), truth, clearance) for path in files])
        for mode, (error, inside, deviation) in zip(MODES, scores[-1]):
            show(
                f"{name}, {mode}: median error, %",
                error,
                f"{inside:.0f}% inside 2 x {deviation:.1f}%",
            )
    summary("Flown scenes", scores)


def generated():
    scores = []
    for seed in SEEDS:
        scene = covered_basement(seed, size=10000, cell_size=30)
        grid = grid_readings(scene.readings, method="minimum_curvature", with_error=False).grid
        untied = log_map(estimates_from_lines(scene.readings), grid)
        maps = (
            cover.tied_basement(untied),
            cover.tied_basement(untied, **drilled(*scene.holes())),
            cover.basement_from_grid(replace(grid, record=Record()), scene.clearance.values.mean()),
        )
        scores.append([scene_score(each, scene) for each in maps])
    summary(f"{len(SEEDS)} generated scenes", scores)


def faults_and_intrusions():
    usual = {"cell_size": 35, "relief": 5, "line_spacing": 200, "step": 15, "clearance": 80}
    shares, drags = [], []
    for seed in SEEDS:
        scene = covered_basement(seed, size=7000, throw=1, thinnest=50, thickest=200, **usual)
        found = cover.basement_from_lines(scene.readings).thickness
        shares.append([share_of_throw(found, scene, within) for within in (400, 800)])
        scene = covered_basement(seed, size=6000, thinnest=60, thickest=140, **usual)
        readings, middle = with_blind_intrusion(scene, burial=400, strength=1000)
        maps = (cover.basement_from_lines(each).thickness for each in (scene.readings, readings))
        drags.append(np.diff([at(each, middle, middle)[0] for each in maps])[0])
    for within, share in zip((400, 800), np.mean(shares, axis=0)):
        show(f"A fault of 150 m: throw shown within {within} m of it, %", 100 * share, "100")
    show(
        "A 1000 nT intrusion 400 m into the basement: deepening, m",
        np.mean(drags),
        f"0; at most {max(drags):.0f}",
    )


def relief():
    folder = DATA / "published" / "relief"
    found = bands(run("basementfromgrid", INPUT=folder / "tmi-zoned.tif"))
    error, inside, _ = score(*found, *bands(folder / "truth-depth.tif"))
    show("Relief, zoned: median error, %", error, f"at most 12; {inside:.0f}% inside")


def osborne(folder):
    start_qgis()
    from qgis.core import QgsCoordinateReferenceSystem as Crs

    from magdepth.processing_provider.layers.ground import reproject

    path = unpacked(DATA / "surveys" / "osborne-magnetic.csv.xz", folder)
    line, longitude, latitude, _, values = np.loadtxt(path, delimiter=",", skiprows=1).T
    east, north = reproject(longitude, latitude, Crs("EPSG:4326"), Crs("EPSG:32754"))
    readings = Readings.of(east, north, values, line=line)
    whole = cover.basement_from_lines(readings, 80)
    thickness, error = (at(each, *MINE)[0] for each in (whole.thickness, whole.error))
    show("Osborne mine: cover, m", thickness, "drilled {} to {}".format(*DRILLED))
    show("    its standard deviation, m", error, "at most 25")
    # Lines are numbered in parts, so odd and even go by their place in the pattern.
    _, number = np.unique(line, return_inverse=True)
    middle = (np.bincount(number, north) / np.bincount(number))[number]
    spacings = np.arange(150, 300, 0.05)
    beats = np.exp(2j * np.pi * np.unique(middle) / spacings[:, None]).mean(axis=1)
    best = np.abs(beats).argmax()
    odd = np.rint(middle / spacings[best] - np.angle(beats[best]) / (2 * np.pi)) % 2 == 1
    halves = [estimates_from_lines(readings.take(half), 80) for half in (odd, ~odd)]
    one, other = (cover.tied_basement(log_map(each, whole.thickness)) for each in halves)
    apart = np.abs(one.thickness.values - other.thickness.values)[whole.thickness.valid]
    allowed = np.hypot(one.error.values, other.error.values)[whole.thickness.valid]
    show("    odd and even lines: median difference, m", np.median(apart), "")
    show("    within two standard deviations, %", 100 * np.mean(apart < 2 * allowed), "95")
    log = np.log(whole.thickness.values + 80)
    across, along = (np.nanmean(np.diff(log, axis=axis) ** 2) for axis in (0, 1))
    show("    slope across the lines over slope along them", np.sqrt(across / along), "about 1")


def importing(table, points):
    start_qgis()
    return lambda: run("importsurvey", INPUT=table, CRS="EPSG:4326", OUTPUT=points)


def mapping(points):
    start_qgis()
    return lambda: run("basementfromlines", INPUT=points, **OSBORNE)


def speed(folder):
    whole = unpacked(DATA / "surveys" / "osborne-magnetic.csv.xz", folder)
    head, *rows = whole.read_text().splitlines()
    latitudes = np.array([row.split(",")[2] for row in rows], float)
    north = latitudes > np.quantile(latitudes, 0.75)
    quarter = folder / "quarter.csv"
    quarter.write_text("\n".join([head, *(row for row, kept in zip(rows, north) if kept)]))
    seconds = []
    for table in quarter, whole:
        points = str(table.with_suffix(".gpkg"))
        imported = measure(importing, str(table), points, repeats=1)
        mapped = measure(mapping, points, repeats=1)
        seconds.append(mapped.seconds)
    show(f"Mapping {len(rows):,} readings, s", mapped.seconds, f"import {imported.seconds:.1f} s")
    show("    over the time to import them", mapped.seconds / imported.seconds, "at most 4")
    show("    over the time for a quarter of them", seconds[1] / seconds[0], "4 if linear")
    show("    peak memory, MB", mapped.peak_mb, "under 2000")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if "accuracy" not in sys.argv:
            speed(Path(scratch))
        if "speed" not in sys.argv:
            flown(Path(scratch))
            generated()
            faults_and_intrusions()
            relief()
            osborne(Path(scratch))
