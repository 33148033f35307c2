import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from magdepth.algorithms.depth.shared.peaks import spaced_out


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 900), st.floats(0.005, 0.5), st.sampled_from([None, 2.0]))
def test_points_are_kept_as_one_at_a_time(count, size, spare):
    east, north, radius, merit = np.random.default_rng(count).uniform(size=(4, count))
    radius *= size
    kept = []
    for point in np.argsort(-merit):
        near = np.hypot(east[kept] - east[point], north[kept] - north[point]) <= radius[kept]
        if not (near & (spare is None or radius[point] >= radius[kept] / spare)).any():
            kept.append(point)
    found = spaced_out(east, north, radius, merit, spare=spare)
    assert np.flatnonzero(found).tolist() == sorted(kept)
