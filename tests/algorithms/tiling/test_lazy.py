"""The tile plan on Dask. Clusters are local, and listen on loopback only."""

import re
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from checkout import ROOT
from magdepth.algorithms.filters.derivatives import horizontal_derivative
from magdepth.algorithms.filters.pole import reduce_to_pole
from magdepth.algorithms.runtime.errors import InputError
from magdepth.algorithms.survey.igrf import reference_field
from magdepth.algorithms.tiling.arrays import depths_in_tiles, filter_in_tiles
from magdepth.algorithms.tiling.lazy import lazy_depths, lazy_field_filter, lazy_filter
from support.continents import DATE, TRANSFORM, meridian, peak_misses
from support.large import FILTERS, METHODS, continent, misfit, same_share

dask = pytest.importorskip("dask")
rioxarray = pytest.importorskip("rioxarray")


@pytest.fixture(scope="module")
def grid():
    grid = continent(256)
    grid.values[:150, :150] = np.nan  # an empty tile
    return replace(grid, origin=(500000.0, 7560000.0))


def north_up(grid):
    return grid.to_xarray().rename(easting="x", northing="y")[::-1]


def test_a_lazy_filter_reads_nothing_until_computed_and_equals_one_process(grid):
    reads = []

    def counted(block):
        reads.append(block.size)
        return block

    array = north_up(grid).chunk(100)
    array = array.copy(data=array.data.map_blocks(counted, meta=array.data._meta))
    lazy = lazy_filter(array.T, FILTERS["pole"], 128)
    assert not any(reads) and lazy.chunks and lazy.dims == ("x", "y")
    assert '"reduced_to": "pole"' in lazy.attrs["MAGDEPTH_RECORD"]
    expected = filter_in_tiles(grid, FILTERS["pole"], 128).values
    np.testing.assert_allclose(lazy.T.values, expected, atol=1e-3)


def test_a_grid_in_degrees_has_its_scale_at_each_latitude(grid):
    array = north_up(grid).assign_coords(x=np.arange(256) / 100, y=60 - np.arange(256) / 100)
    ramp = (0 * array.fillna(0) + array.x).rio.write_crs(4326)
    slope = lazy_filter(ramp, FILTERS["horizontal gradient"]).values[:, 200]
    # A degree of longitude is 55,800 m at 60 degrees, and 60,036 m at 57.45.
    assert 1 / slope[[0, -1]] == pytest.approx([55800, 60036], rel=0.01)


def test_a_projected_grid_has_its_true_scale_and_north(grid):
    # Mercator at 60 degrees doubles lengths; polar stereographic at 90 E has its north to the west.
    array = north_up(grid).assign_coords(x=np.arange(256) * 50.0, y=8362699 - np.arange(256) * 50.0)
    ramp = 0 * array.fillna(0) + array.x
    slope = lazy_filter(ramp.rio.write_crs(3395), FILTERS["horizontal gradient"])
    assert float(slope[100, 100]) == pytest.approx(1.995, rel=0.003)
    polar = ramp.assign_coords(x=ramp.x + 2e6, y=ramp.y - ramp.y.mean()).rio.write_crs(3995)
    north = lazy_filter(polar, partial(horizontal_derivative, azimuth=0))
    assert float(north[128, 128]) == pytest.approx(-1, abs=0.01)


def test_reduction_to_the_pole_follows_the_igrf(grid):
    field, bodies = meridian()
    west, cell, _, north, _, _ = TRANSFORM
    array = north_up(replace(grid, values=field))
    y, x = (cell * (np.arange(size) + 0.5) for size in field.shape)
    array = array.assign_coords(x=west + x, y=north - y)
    with pytest.raises(InputError, match="degrees"):
        lazy_field_filter(array, reduce_to_pole, DATE)
    array = array.rio.write_crs(4326)
    assert peak_misses(lazy_field_filter(array, reduce_to_pole, DATE).values, bodies).max() < 0.6
    one = partial(reduce_to_pole, field=reference_field(135, -25, DATE))
    assert peak_misses(lazy_filter(array, one).values, bodies).max() > 1
    with pytest.raises(InputError, match="CRS"):
        lazy_field_filter(north_up(grid), reduce_to_pole, DATE)


def test_a_height_that_the_data_choose_cannot_be_recorded_lazily(grid):
    noisy = north_up(grid) + np.random.default_rng(0).normal(0, 30, grid.shape)
    with pytest.raises(InputError, match="height"):
        lazy_filter(noisy, FILTERS["upward, automatic"]).compute()


@pytest.mark.parametrize("down", [1, -1])
def test_lazy_depths_equal_those_of_one_process(grid, down):
    found = lazy_depths(north_up(grid)[::down].chunk(100), METHODS["euler"], 128).compute()
    found = found.with_columns(easting=found["x"], northing=found["y"])
    assert same_share(found, depths_in_tiles(grid, METHODS["euler"], 128)) == 1


def test_each_pass_has_a_task_name_of_its_own(grid):
    names = set()

    def synchronous(graph, keys, **options):
        names.update(map(dask.utils.key_split, graph.__dask_graph__()))
        return dask.get(graph, keys)

    with dask.config.set(scheduler=synchronous):
        lazy_depths(north_up(grid), METHODS["euler"], 128).compute()
    assert {"scan", "gather", "work_on"} <= names


def test_one_lazy_filter_can_feed_another(grid):
    first, second = FILTERS["upward 5 km"], FILTERS["vertical derivative"]
    lazy = lazy_filter(lazy_filter(north_up(grid), first), second)
    expected = filter_in_tiles(filter_in_tiles(grid, first), second)
    assert misfit(lazy.values, expected.values) < 0.01


def test_the_manuals_example_runs_on_a_local_cluster(grid, tmp_path):
    import pandas

    north_up(grid).rio.write_crs(32754).rio.to_raster(tmp_path / "tmi.tif")
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/large-grids.md").read_text(), re.S
    )
    (tmp_path / "example.py").write_text(example)
    (tmp_path / "magdepth").symlink_to(ROOT)
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True, timeout=300)
    with rioxarray.open_rasterio(tmp_path / "tilt.tif", masked=True) as tilt:
        assert tilt.rio.crs == "EPSG:32754"
        assert misfit(tilt.values[0], FILTERS["tilt"](grid).values) < 1
    table = pandas.read_csv(tmp_path / "depths.csv").rename(
        columns={"x": "easting", "y": "northing"}
    )
    assert same_share(table, METHODS["euler"](grid)) > 0.9
