"""Large grids: tiles beside the whole grid, a continent in degrees, a national grid, and Dask.

With `accuracy`, `speed` or `national`, only that part. The last needs 4 GB of temporary files.
"""

import logging
import os
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from checkout import ROOT
from harness import measure, show
from magdepth.algorithms.depth.spectral.depth import spectral_depth
from magdepth.algorithms.filters.microlevel import microlevel
from magdepth.algorithms.mending.mend import mend_grid
from magdepth.algorithms.tiling.arrays import depths_in_tiles, filter_in_tiles
from magdepth.algorithms.tiling.lazy import lazy_depths
from support.large import CELL, FILTERS, METHODS, continent, misfit, same_share, seam_step
from support.stripes import stripes

SIZE, TILE, NATIONAL = 4096, 1024, 20000
MORE_SEEDS = 1, 2, 1000
CHAIN = {"upwardcontinuation": {"HEIGHT": 200}, "tiltangle": {}, "euler": {}}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def filters_agree(grid):
    cases = {name: (grid, function, 0) for name, function in FILTERS.items()}
    striped = grid.with_values(grid.values + stripes(grid, "random", 0, 4 * CELL, 2).astype("f4"))
    cases["microlevel"] = striped, microlevel, 256
    for name, (given, function, margin) in cases.items():
        whole = function(mend_grid(given)).values
        tiled = filter_in_tiles(given, function, TILE, margin).values
        step = f"1; at the seams {seam_step(tiled, whole, TILE):.2g}% of a cell's change"
        show(f"{name}: tiles minus the whole grid, % rms", misfit(tiled, whole), step)


def methods_agree(grid, names=None):
    methods = {**METHODS, "spectraldepth": lambda part: spectral_depth(part, 128).solutions}
    for name in names or methods:
        window = {"autodepth": 200, "spectraldepth": 128}.get(name)
        whole, tiled = methods[name](grid), depths_in_tiles(grid, methods[name], TILE, window)
        counts = f"at least 98; {len(tiled)} and {len(whole)}"
        show(f"{name}: the same solutions in tiles, %", 100 * same_share(tiled, whole), counts)


def sensitivity(grid):
    """How many solutions a whole grid keeps when a thousandth of its noise is added."""
    method, shares = METHODS["autodepth"], []
    whole = method(grid)
    for seed in range(6):
        added = 2e-4 * np.random.default_rng(seed).standard_normal(grid.shape, np.float32)
        shares.append(100 * same_share(method(grid.with_values(grid.values + added)), whole))
    spread = f"{min(shares):.1f} to {max(shares):.1f}"
    show("autodepth: the same solutions with a trace of noise, %", np.median(shares), spread)


def across_latitudes(folder):
    from headless import start_qgis

    start_qgis()
    from support.continents import DATE, equal_bodies, peak_misses
    from support.tools import columns, read_raster, run

    path, bodies = equal_bodies(folder / "meridian.tif")
    for tool, more in (("euler", {"STRUCTURAL_INDEX": 3, "LOCATED": True}), ("autodepth", {})):
        found = columns(run(tool, INPUT=path, **more)["OUTPUT"])
        depths = found["depth"][
            [np.hypot(found["x"] - x, found["y"] - y).argmin() for x, y in bodies]
        ]
        show(
            f"{tool} across 30 degrees: range of equal depths, %",
            100 * np.ptp(depths) / depths.mean(),
            2,
        )
    reduced = run("reducetopole", INPUT=path, DATE=DATE.isoformat())["OUTPUT"]
    show(
        "Across 30 degrees: pole-reduced peaks, cells off",
        peak_misses(read_raster(reduced), bodies).max(),
        1,
    )


def write_scene(path, size):
    """One scene, mirrored as often as it takes to fill the size."""
    from osgeo import gdal, osr

    scene, reference = continent(2048, ragged=False).values, osr.SpatialReference()
    reference.ImportFromEPSG(3577)
    file = gdal.GetDriverByName("GTiff").Create(
        str(path), size, size, 1, gdal.GDT_Float32, ["TILED=YES"]
    )
    file.SetGeoTransform((-CELL * size / 2, CELL, 0, -2.8e6 + CELL * size / 2, 0, -CELL))
    file.SetSpatialRef(reference)
    mirrored = np.pad(np.arange(2048), (0, size - 2048), "symmetric")
    for top in range(0, size, 1024):
        file.GetRasterBand(1).WriteArray(scene[mirrored[top : top + 1024]][:, mirrored], 0, top)
        file.FlushCache()
    return str(path)


def tool(name, path, parameters):
    from headless import start_qgis

    start_qgis()
    from support.tools import run

    output = Path(path).with_name("out.gpkg" if name in METHODS else "out.tif")
    output.unlink(missing_ok=True)
    return lambda: run(name, INPUT=path, OUTPUT=output, **parameters)


def growth(folder, size):
    small, large = (write_scene(folder / f"{n}.tif", n) for n in (SIZE, size))
    for name, parameters in CHAIN.items():
        usual, tiled = (measure(tool, name, path, parameters, repeats=1) for path in (small, large))
        ratio = tiled.seconds / usual.seconds / (size / SIZE) ** 2
        times = f"at most 2; {tiled.seconds:.0f} s and {usual.seconds:.1f} s"
        show(f"{name}, {size} x {size}: time per cell over that at {SIZE}", ratio, times)
        show(f"{name}, {size} x {size}: peak memory, MB", tiled.peak_mb, "under 3000")
    Path(large).unlink()


def large_autodepth(folder):
    run = measure(tool, "autodepth", write_scene(folder / "8192.tif", 8192), {}, repeats=1)
    show("autodepth, 8192 x 8192: peak memory, MB", run.peak_mb, f"under 3000; {run.seconds:.0f} s")


@contextmanager
def pinned_cluster(workers):
    """A worker stands for one machine, so its threads may not borrow the other's core."""
    from distributed import Client, LocalCluster

    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, silence_logs=50, **LOOPBACK)
    with cluster, Client(cluster, set_as_default=False) as client:
        for pid, core in zip(client.run(os.getpid).values(), os.sched_getaffinity(0)):
            for thread in Path(f"/proc/{pid}/task").iterdir():
                os.sched_setaffinity(int(thread.name), {core})
        yield client


def dies_once(method, mark, grid):
    """End this worker's process in the first tile below the top row, with its results lost."""
    if grid.tile.core[0].start and not grid.tile.choices.gathering and not mark.exists():
        mark.touch()
        os._exit(1)
    return method(grid)


def on_cluster(path):
    """Median seconds for Euler on one worker and on two, and how its results compare."""
    import rioxarray

    from magdepth.algorithms.grid import Grid

    # The workers, and any that replaces one, import the package by this name.
    (Path(path).parent / "magdepth").symlink_to(ROOT)
    sys.path.insert(0, str(Path(path).parent))

    def work():
        array = rioxarray.open_rasterio(path, masked=True, chunks=512, lock=False)
        array = array.drop_vars("spatial_ref")  # so that it has the one scale of a `Grid`
        method, figures = METHODS["euler"], {}
        alone = depths_in_tiles(Grid.from_xarray(array), method, TILE)

        def timed(name, client, method=method):
            start = time.perf_counter()
            with client.as_current():
                found = lazy_depths(array, method, TILE).compute()
            seconds = time.perf_counter() - start
            found = found.with_columns(easting=found["x"], northing=found["y"])
            figures[f"same {name}"] = 100 * same_share(found, alone) * (len(found) == len(alone))
            return seconds

        with pinned_cluster(1) as one, pinned_cluster(2) as two:
            times = [(timed("1", one), timed("2", two)) for _ in range(6)][1:]  # one to load scipy
            figures["1"], figures["2"] = np.median(times, axis=0).tolist()
            mark = Path(path).with_name("died")
            timed("loss", two, partial(dies_once, method, mark))
            figures["lost"] = mark.exists()
        return figures

    return work


def cluster(folder, size):
    folder.mkdir()
    path = write_scene(folder / "dask.tif", size)
    times, title = measure(on_cluster, path, peers=True, repeats=1).result, f"Dask, {size} x {size}"
    target = f"at least 1.6; {times['2']:.1f} s"
    show(f"{title}, Euler: two workers' speed over one's", times["1"] / times["2"], target)
    show(f"{title}, two workers: the same solutions as one process, %", times["same 2"], 100)
    show(f"{title}, one worker killed midway: the same, %", times["same loss"] * times["lost"], 100)
    minutes = times["1"] * 50000 * 40000 / size**2 / 32 / 60
    each = f"estimated from {times['1'] / (size / TILE) ** 2:.2f} s to a tile of {TILE} x {TILE}"
    show("Dask, Euler on 50,000 x 40,000 cells and 32 one-core workers: minutes", minutes, each)


if __name__ == "__main__":
    logging.getLogger("magdepth").disabled = True
    parts = sys.argv[1:] or ["accuracy", "speed", "national"]
    with tempfile.TemporaryDirectory() as name:
        if "accuracy" in parts:
            filters_agree(continent(SIZE))
            methods_agree(continent(SIZE))
            for seed in MORE_SEEDS:
                methods_agree(continent(SIZE, seed), ["autodepth"])
            sensitivity(continent(SIZE, MORE_SEEDS[-1]))
            across_latitudes(Path(name))
        if "speed" in parts:
            for size in (SIZE, 2 * SIZE):
                cluster(Path(name, str(size)), size)
        if "national" in parts:
            growth(Path(name), NATIONAL)
            large_autodepth(Path(name))
