import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from magdepth.algorithms.interpretation.kriging import Covariance, Points, distances, krige
from magdepth.algorithms.interpretation.surface import depth_surface
from magdepth.algorithms.solutions import Solutions
from support.bodies import blank_grid


def points(*rows):
    east, north, depth, error = np.array(rows, float).T
    return Solutions(easting=east, northing=north, depth=depth, depth_err=error)


def test_surface_weights_by_error_and_is_blank_far_away():
    grid = blank_grid(41, 50)
    surface, error = depth_surface(points((-100, 0, 100, 5), (100, 0, 200, 100)), grid, 500)
    assert 100 < surface.values[20, 20] < 125
    assert error.values[20, 18] < error.values[20, 22] < error.values[20, 30]
    east, north = grid.coordinates()
    nearest = np.hypot(np.abs(east) - 100, north)
    for each in surface, error:
        assert each.valid[nearest < 499].all()
        assert not each.valid[nearest > 501].any()


def test_surface_follows_a_sloping_basement_past_unsure_outliers():
    random = np.random.default_rng(1)
    east, north = random.uniform(-2500, 2500, (2, 600))
    error = np.where(np.arange(600) % 5, 5.0, 150.0)
    depth = 400 + 0.05 * east + random.normal(0, error)
    grid = blank_grid(80, 50)
    surface = depth_surface(points(*zip(east, north, depth, error)), grid, 600).depth.values
    assert np.sqrt(np.mean((surface - 400 - 0.05 * grid.coordinates()[0]) ** 2)) < 3


def test_points_that_understate_their_errors_make_no_bulls_eyes():
    random = np.random.default_rng(2)
    east, north = random.uniform(-2500, 2500, (2, 250))
    depth = (300 + 80 * np.sin(east / 1200)) * np.exp(random.normal(0, 0.15, 250))
    depth[::25] *= 3
    grid = blank_grid(80, 50)
    surface, error = depth_surface(points(*zip(east, north, depth, 0 * east + 3)), grid, 900)
    miss = np.abs(surface.values - 300 - 80 * np.sin(grid.coordinates()[0] / 1200))
    assert np.median(miss) < 15
    assert miss.max() < 70
    assert np.mean(miss < 2 * error.values) > 0.95
    assert np.median(error.values) < 90


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 40))
def test_surface_stays_within_its_solutions_whatever_their_errors(seed, count):
    random = np.random.default_rng(seed)
    rows = random.uniform([-400, -400, 0, 0], [400, 400, 300, 30], (count, 4))
    rows[:, 3] *= random.choice([0, 1, np.nan], count)
    surface, error = depth_surface(points(*rows), blank_grid(20, 50), 200)
    assert rows[:, 2].min() - 1e-3 <= np.nanmin(surface.values)
    assert np.nanmax(surface.values) <= rows[:, 2].max() + 1e-3
    assert (error.values[surface.valid] > 0).all()


def lattice(values, noise):
    grid = blank_grid(60, 100)
    east, north = grid.coordinates()
    place, truth = (east + 1j * north)[1::2, 1::2].ravel(), values(east, north)
    noisy = truth[1::2, 1::2].ravel() + np.random.default_rng(0).uniform(-noise, noise, len(place))
    return grid, truth, Points(place, noisy, np.full(len(place), noise**2 / 3))


def test_patches_give_the_answer_of_one_large_system():
    grid, _, data = lattice(lambda east, north: np.sin(east / 700) * np.cos(north / 900), 0.1)
    covariance = Covariance(0.5, 1200)
    mean, error = krige(data, covariance, grid, 0)
    east, north = grid.coordinates()
    cross = covariance.of_surface(distances((east + 1j * north).ravel(), data.place))
    weights = np.linalg.solve(covariance.of_points(data), cross.T).T
    variance = covariance.of_surface(np.zeros(1)) - (weights * cross).sum(axis=1)
    assert mean.ravel() == pytest.approx(weights @ data.values, abs=0.01)
    assert error.ravel() == pytest.approx(np.sqrt(variance), rel=0.02)
