import numpy as np
import pytest

from magdepth.algorithms.basement.likelihood import fit_windows


def profile(depth, noise, count=28 * 150):
    """A random series with the spectrum exp(-2 k depth) / k, of unit variance before the noise."""
    random = np.random.default_rng(0)
    k = np.maximum(2 * np.pi * np.fft.rfftfreq(count), 0.02)
    series = np.fft.irfft(np.fft.rfft(random.normal(size=count)) * np.exp(-k * depth) / k**0.5)
    return (series / series.std() + random.normal(0, noise, count)).reshape(-1, 28)


@pytest.mark.parametrize("depth", [2, 3, 5])
def test_the_depth_and_its_variance_are_right(depth):
    fit = fit_windows(profile(depth, 1e-3), 1, 1e-3)
    assert np.exp(fit.log_depth.mean()) == pytest.approx(depth, rel=0.04)
    assert fit.log_depth.std() == pytest.approx(np.sqrt(fit.variance.mean()), rel=0.3)


def test_noise_beyond_the_stated_is_measured_and_not_taken_for_rock():
    fit = fit_windows(profile(4, 3e-3), 1, 1e-3)
    assert np.exp(np.median(fit.log_depth)) == pytest.approx(4, rel=0.08)
    assert np.exp(np.median(fit.excess) / 2) == pytest.approx(3, rel=0.25)


def test_a_level_and_a_slope_change_nothing():
    windows = profile(3, 1e-3)
    plain, tilted = (
        fit_windows(each, 1, 1e-3) for each in (windows, windows + 5e4 + np.arange(28))
    )
    assert tilted.log_depth == pytest.approx(plain.log_depth, abs=1e-3)
