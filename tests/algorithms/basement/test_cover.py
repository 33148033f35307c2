from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from magdepth.algorithms.basement import calibration, mapping
from magdepth.algorithms.basement.cover import basement_from_grid, basement_from_lines
from magdepth.algorithms.basement.estimates import estimates_from_grid, estimates_from_lines
from magdepth.algorithms.basement.profiles.from_grid import survey_lines
from magdepth.algorithms.filters.continuation import upward_continuation
from magdepth.algorithms.record import Record
from magdepth.algorithms.runtime.errors import InputError
from magdepth.algorithms.survey.gridding.survey_grid import grid_readings
from magdepth.algorithms.synthetic.basement import covered_basement
from support.cover import at, drilled, scene_score, share_of_throw, with_blind_intrusion


@pytest.fixture(scope="module")
def scene():
    return covered_basement(3, size=5000, cell_size=40, line_spacing=200, heading=30, step=15)


@pytest.fixture(scope="module")
def grid(scene):
    gridded = grid_readings(scene.readings, method="minimum_curvature", with_error=False).grid
    return replace(gridded, record=Record())


@pytest.fixture(scope="module")
def estimates(scene):
    return estimates_from_lines(scene.readings)


def usual(estimates):
    return np.exp(np.average(np.log(estimates.depth), weights=estimates.precision))


def test_lines_give_the_cover_and_holes_improve_it(scene):
    alone = scene_score(basement_from_lines(scene.readings), scene, 500)
    tied = scene_score(basement_from_lines(scene.readings, **drilled(*scene.holes())), scene, 500)
    assert alone.error < 12
    assert tied.error < min(7, alone.error)
    assert min(alone.inside, tied.inside) > 85
    assert tied.deviation < alone.deviation < 16


def test_a_bare_grid_shows_its_lines_and_gives_the_cover(scene, grid):
    assert survey_lines(grid) == pytest.approx((30, 200), rel=0.04)
    found = basement_from_grid(grid, scene.clearance.values.mean())
    assert np.array_equal(found.thickness.valid, grid.valid)
    score = scene_score(found, scene, 500)
    assert score.error < 16
    assert score.inside > 85


def test_a_recorded_continuation_counts_as_height(grid):
    low, high = (estimates_from_grid(each, 80) for each in (grid, upward_continuation(grid, 40)))
    assert high.clearance == pytest.approx(120)
    assert usual(high) - 40 == pytest.approx(usual(low), rel=0.15)


def test_unit_level_place_and_heading_do_not_matter(scene, estimates):
    own = scene.readings
    place = (own.easting + 1j * own.northing) * np.exp(0.7j) + 5e5 + 7e6j
    moved = replace(own, easting=place.real, northing=place.imag, values=1e3 * (own.values + 5e4))
    assert usual(estimates_from_lines(moved)) == pytest.approx(usual(estimates), rel=0.03)


@settings(max_examples=4, deadline=None, derandomize=True)
@given(scale=st.floats(0.03, 30), gain=st.sampled_from([-1e-3, 1e3]))
def test_a_scale_model_has_its_cover_to_scale(scene, scale, gain):
    own, (east, north, _) = scene.readings, scene.holes(50)
    names = "easting", "northing", "elevation", "clearance"
    model = replace(own, values=gain * own.values, **{n: scale * getattr(own, n) for n in names})
    plain = at(basement_from_lines(own).thickness, east, north)
    # The least error of position is the one length that the method assumes.
    with mock.patch.object(calibration, "POSITION_ERROR", scale * calibration.POSITION_ERROR):
        scaled = at(basement_from_lines(model).thickness, scale * east, scale * north) / scale
    assert np.median(np.abs(scaled - plain) / (plain + own.clearance.mean())) < 0.03


def test_a_blind_intrusion_does_not_drag_the_map_down():
    misses = []
    for seed in range(4):
        scene = covered_basement(seed, size=5000, cell_size=40, thinnest=60, thickest=140, step=15)
        readings, middle = with_blind_intrusion(scene, burial=400, strength=1000)
        found = basement_from_lines(readings).thickness
        misses.append(at(found, middle, middle) - at(scene.cover, middle, middle))
    assert np.abs(np.mean(misses)) < 25
    assert np.max(misses) < 60


def test_a_fault_shows_most_of_its_throw_within_four_depths():
    shares = []
    for seed in range(3):
        fault = {"throw": 1, "thinnest": 50, "thickest": 200, "relief": 5, "clearance": 80}
        scene = covered_basement(seed, size=6000, cell_size=40, line_spacing=200, step=15, **fault)
        shares.append(share_of_throw(basement_from_lines(scene.readings).thickness, scene, 800))
    assert 0.7 < np.mean(shares) < 1.2


def test_a_large_sheet_is_mapped_in_blocks_with_no_seam(estimates, grid, monkeypatch):
    whole = mapping.mapped(estimates, grid)[0]
    monkeypatch.setattr(mapping, "_BLOCK", 12)
    np.testing.assert_allclose(mapping.mapped(estimates, grid)[0].values, whole.values, atol=1e-4)


def test_untidy_readings_give_the_same_depth(scene, estimates):
    own, random = scene.readings, np.random.default_rng(0)
    values, clearance = own.values + 5 * (own.line % 3), own.clearance.copy()
    values[50::400] += 300
    values[7::500] = clearance[9::100] = np.nan
    untidy = replace(own, values=values, clearance=clearance, easting=own.easting.round())
    found = estimates_from_lines(untidy.take(random.permutation(len(own))))
    assert usual(found) == pytest.approx(usual(estimates), rel=0.08)


def test_the_error_grows_where_the_rock_is_not_magnetic(scene):
    own = scene.readings
    fading = 0.5 - 0.5 * np.tanh((own.easting - 2000) / 250)
    values = scene.exact * fading + own.values - scene.exact
    found = basement_from_lines(replace(own, values=values))
    share = found.error.values / (found.thickness.values + own.clearance.mean())
    east = found.error.coordinates()[0]
    assert np.nanmean(share[east > 4200]) > 1.4 * np.nanmean(share[east < 1500])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda own: own.take(slice(20)), "at least 3 lines"),
        (lambda own: own.take(slice(0)), "at least 3 lines"),
        (lambda own: own.take(own.line == own.line[len(own) // 2]), "For one line"),
        (lambda own: replace(own, values=0 * own.values), "no anomalies"),
        (
            lambda own: replace(own, values=np.random.default_rng(0).normal(size=len(own))),
            "no anomalies",
        ),
        (lambda own: replace(own, clearance=-own.clearance), "below the ground"),
    ],
)
def test_useless_readings_are_refused(scene, spoil, cause):
    with pytest.raises(InputError, match=cause):
        basement_from_lines(spoil(scene.readings))


def test_useless_grids_are_refused(grid):
    noise = np.random.default_rng(0).normal(size=grid.shape)
    with pytest.raises(InputError, match="no anomalies"):
        basement_from_grid(replace(grid, values=noise))
    with pytest.raises(InputError, match="too small"):
        basement_from_grid(grid.window(slice(30, 50), slice(30, 50)))
