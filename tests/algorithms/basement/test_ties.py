import numpy as np
import pytest

from magdepth.algorithms.basement.mapping import LogMap
from magdepth.algorithms.basement.ties import Tie
from magdepth.algorithms.grid import Grid
from magdepth.algorithms.interpretation.holes import DrillHole
from magdepth.algorithms.runtime.errors import InputError
from support.cover import drilled

# 100 m of cover everywhere under a sensor 100 m up, on cells from 0 to 6000 m.
CELLS = Grid.north_up(np.full((61, 61), np.log(200)), 100, (0, 6000))
FLAT = LogMap(CELLS, np.full((61, 61), 0.08), 0.08, 100, 120)


def tied(holes, cover, untied=FLAT):
    tie = Tie(untied, holes, cover)
    return (tie, *untied.in_metres(*tie.tied()))


def test_holes_are_honoured_and_their_bias_reaches_the_far_corner():
    east, north = np.meshgrid([500, 1500, 2500], [3500, 4500, 5500])
    tie, cover, error = tied(**drilled(east.ravel(), north.ravel(), [60] * 9))
    assert cover[5, 5] == pytest.approx(60, abs=0.5)
    assert error[5, 5] < 1.5
    assert cover[-1, -1] == pytest.approx(60, abs=10)
    assert tie.bias == pytest.approx(200 / 160 - 1, abs=0.06)
    east, north, _ = tie.next_hole()
    assert east > 3000 or north < 3000


def test_leave_one_out_is_the_map_made_without_that_hole():
    east, north, depths = np.array([[1000, 1600, 4000], [1000, 1200, 5000], [90, 120, 105]])
    checks = tied(**drilled(east, north, depths))[0].checks
    without = tied(**drilled(east[1:], north[1:], depths[1:]))[1]
    assert checks.left_out[0] == pytest.approx(without[50, 10], abs=0.01)
    assert checks.untied == pytest.approx(100)


@pytest.mark.parametrize("length", [20, 100, 150])
def test_a_hole_that_ended_in_cover_gives_the_mean_of_what_is_left(length):
    cover = tied([DrillHole(3000, 3000, length=length)], [np.nan])[1]
    possible = np.random.default_rng(0).normal(np.log(200), np.hypot(0.08, 0.08), 400_000)
    expected = np.exp(possible[possible > np.log(100 + length)].mean()) - 100
    assert cover[30, 30] == pytest.approx(expected, abs=1)


def test_an_inclined_hole_counts_where_it_meets_the_basement():
    checks = tied([DrillHole(1000, 1000, azimuth=90, dip=30)], [240])[0].checks
    assert (checks.easting[0], checks.drilled[0]) == pytest.approx((1000 + 120 * 3**0.5, 120))


def test_hundreds_of_holes_are_all_honoured():
    row, column = np.mgrid[:61:4, :61:4].reshape(2, -1)
    depths = 100 + 20 * np.sin(row / 9) * np.cos(column / 7)
    _, cover, error = tied(**drilled(*CELLS.to_ground(row, column), depths))
    assert cover[row, column] == pytest.approx(depths, abs=0.3)
    assert error[row, column].max() < 1.5


def test_a_blunder_and_holes_off_the_map_are_named(caplog):
    tied(**drilled([1000, 2000, 3000, 4000, 9000], [1000] * 5, [100, 104, 900, 97, 100]))
    assert "other holes: 3." in caplog.text
    assert "1 holes that lie off" in caplog.text


@pytest.mark.parametrize(
    ("east", "cover", "cause"),
    [(9e5, [50], "lies on the map"), (100, [-50], "positive down"), (100, [1, 2], "each hole")],
)
def test_useless_holes_are_refused(east, cover, cause):
    with pytest.raises(InputError, match=cause):
        tied([DrillHole(east, 100)], cover)
