"""Work in tiles gives what the whole grid gives."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from magdepth.algorithms.depth.shared.anomaly import Anomaly
from magdepth.algorithms.depth.shared.preparation import Prepared
from magdepth.algorithms.filters.microlevel import microlevel
from magdepth.algorithms.grid import Grid
from magdepth.algorithms.mending.mend import mend_grid
from magdepth.algorithms.runtime.errors import InputError
from magdepth.algorithms.solutions import Solutions
from magdepth.algorithms.tiling.arrays import Filtered, depths_in_tiles, filter_in_tiles
from magdepth.algorithms.tiling.layout import Frame, Layout
from magdepth.algorithms.tiling.runner import Clock, in_turn
from support.bodies import scene
from support.large import CELL, FILTERS, METHODS, continent, misfit, same_share
from support.listening import recording


@pytest.fixture(scope="module")
def grid():
    return continent(320)


@pytest.mark.parametrize(
    "name",
    [
        "pole at 15 degrees",
        "pseudogravity",
        "upward, automatic",
        "downward",
        "tilt",
        "band pass",
        "directional",
        "trend",
    ],
)
def test_filters_agree_with_the_whole_grid(grid, name):
    tiled, whole = filter_in_tiles(grid, FILTERS[name], 160), FILTERS[name](grid)
    assert misfit(tiled.values, whole.values) < 1
    assert np.array_equal(tiled.valid, grid.valid) and tiled.record == whole.record


def test_a_turned_grid_with_oblong_cells_keeps_its_long_wavelengths(grid):
    turned = replace(grid, values=grid.values[:301, 30:257], matrix=np.array([[30, 48], [40, -36]]))
    tiled = filter_in_tiles(turned, FILTERS["pole"], 128)
    assert misfit(tiled.values, FILTERS["pole"](turned).values) < 0.5


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(8, 90), st.integers(8, 90), st.integers(32, 70))
def test_the_tiles_shares_add_up_to_one_in_every_cell(rows, columns, size):
    values = np.random.default_rng(rows).normal(size=(rows, columns))
    values[rows // 2 + 4 :, columns // 2 + 4 :] = np.nan
    copied = filter_in_tiles(Grid.north_up(values, 10), lambda tile: tile, size)
    np.testing.assert_allclose(copied.values, values, atol=1e-12)


def test_microlevel_takes_the_same_stripes_out(grid):
    stripes = np.repeat(np.random.default_rng(0).normal(0, 2, 80), 4)
    striped = replace(grid, values=grid.values + ndimage.gaussian_filter1d(stripes, 1))
    tiled = filter_in_tiles(striped, microlevel, 160, margin=64).values
    left, by_whole = (np.diff(each - grid.values) for each in (tiled, microlevel(striped).values))
    assert (
        np.nanstd(left)
        < 1.3 * np.nanstd(by_whole)
        < np.nanstd(np.diff(striped.values - grid.values))
    )


@pytest.mark.parametrize("name", ["euler", "spi", "eulerinversion"])
def test_depth_methods_agree_with_the_whole_grid(grid, name):
    with recording() as log:
        tiled = depths_in_tiles(grid, METHODS[name], 160)
    assert same_share(tiled, METHODS[name](grid)) > 0.95
    assert sum(line.startswith("Noise estimated") for line in log.infos) == 1


@pytest.mark.parametrize("corner", [(0, 0), (37, 150), (203, 6)])
def test_an_empty_rim_changes_no_derivative_of_a_depth_method(grid, corner):
    def derivative(part):
        prepared = Prepared(part)
        return prepared.restored(Anomaly(prepared.grid, 0).derivative(down=1)).values

    def keeping(tile):
        found[tile.tile.core] = tile.tile.over_core(derivative(tile)[tile.tile.own])
        return Solutions(easting=[], northing=[], depth=[])

    values = np.pad(grid.values, [(at, 21) for at in corner], constant_values=np.nan)
    rimmed, found = replace(grid, values=values), np.full(values.shape, np.nan)
    depths_in_tiles(rimmed, keeping, 160)
    assert np.array_equal(np.isfinite(found), rimmed.valid)
    assert misfit(found, derivative(rimmed)) < 0.1


def test_tiles_take_the_line_spacing_of_the_whole_grid_and_not_of_one_tile():
    random, rows = np.random.default_rng(0), np.arange(640)
    lines = np.append(rows[:160:4], rows[160::5])  # the first tile was flown more closely
    readings = ndimage.gaussian_filter1d(random.normal(0, 100, (len(lines), 160)), 3)
    values = np.column_stack([np.interp(rows, lines, each) for each in readings.T])
    flown, spacings = Grid.north_up(values, CELL), set()

    def noting(part):
        spacings.add(Prepared(part).grid.record.line_spacing)
        return Solutions(easting=[], northing=[], depth=[])

    noting(flown)
    depths_in_tiles(flown, noting, 160)
    assert list(spacings) == pytest.approx([5 * CELL], rel=0.01)


def test_a_source_under_the_corner_of_four_tiles_is_found_once():
    grid = scene("sphere", 300, noise=0.002)
    row, column = grid.to_cell(0, 0)
    assert row % 1 == column % 1
    size = 4 * int((min(row, column) + 1) // 4)
    grid = grid.window(slice(int(row + 1) - size, None), slice(int(column + 1) - size, None))
    found = depths_in_tiles(grid, METHODS["autodepth"], size)
    assert found["depth"] == pytest.approx([300], rel=0.02)


def test_flaws_are_mended_as_on_the_whole_grid_and_told_once(grid):
    values = np.nan_to_num(grid.values)
    values[100, 80] += 300
    values[220, 200] -= 200
    spoilt, function = replace(grid, values=values), FILTERS["vertical derivative"]
    with recording() as log:
        tiled = filter_in_tiles(spoilt, function, 64)
    assert np.array_equal(tiled.valid, grid.valid)
    assert misfit(tiled.values, function(mend_grid(spoilt)).values) < 1
    assert [line.split()[0] for line in log.warnings] == ["Flat", "Spikes"]


def test_a_resampled_grid_gives_the_true_depth():
    grid = scene("sphere", 300, noise=0.002)
    fine = replace(grid, values=np.kron(grid.values, np.ones((3, 3))), matrix=grid.matrix / 3)
    found = depths_in_tiles(fine, partial(METHODS["located euler"], structural_index=3), 256)
    assert found["depth"] == pytest.approx([300], rel=0.03)


def test_empty_tiles_are_only_scanned(grid):
    values, reads, worked = np.full((640, 640), np.nan, np.float32), [], []
    values[:100, :100] = grid.values[100:200, 100:200]

    def read(rows, columns):
        reads.append(max(rows.start, columns.start))
        return values[rows, columns]

    frame = Frame(values.shape, CELL * np.eye(2), (0, 0), grid.record)
    filtered = Filtered(in_turn(read), frame, Layout.of(frame, 128), lambda tile: tile)
    worked += filtered.blocks()
    assert len(worked) == 1 and np.count_nonzero(reads) == 24


def test_bad_input_is_refused(grid):
    with pytest.raises(InputError, match="Every cell"):
        filter_in_tiles(replace(grid, values=grid.values * np.nan), FILTERS["tilt"], 128)
    with pytest.raises(InputError, match="at least 32"):
        filter_in_tiles(grid, FILTERS["tilt"], 8)


def test_the_time_left_follows_the_cells_left():
    clock = Clock([100, 100, 50], iter([0, 100, 200, 250]).__next__)
    with recording() as log:
        for _ in range(3):
            clock.tick()
    assert log.infos == ["Tile 1 of 3: about 2 min left.", "Tile 2 of 3: about 50 s left."]


@pytest.mark.parametrize("name", ["located euler", "aneul", "tiltdepth", "autodepth", "microlevel"])
def test_a_tile_with_one_cell_of_data_spoils_nothing(name):
    values = np.full((48, 640), np.nan, np.float32)
    values[:, :48] = scene("sphere", 200, noise=0.002, size=48).values
    values[20, -1] = 3
    lonely = Grid.north_up(values, CELL)
    if name == "microlevel":
        level = filter_in_tiles(lonely, partial(microlevel, azimuth=0, line_spacing=200), 320)
        assert np.array_equal(level.valid, lonely.valid)
    else:
        assert (depths_in_tiles(lonely, METHODS[name], 320)["easting"] < 48 * CELL).all()
