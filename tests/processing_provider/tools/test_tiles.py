"""The tools on grids that are worked in tiles, because they are large or span a continent."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer

from magdepth.algorithms.runtime import memory
from magdepth.algorithms.tiling import basement
from magdepth.processing_provider.layers.raster.source import RasterSource
from support.bodies import busy_grid
from support.continents import DATE, DEPTH, equal_bodies, peak_misses
from support.large import continent, misfit
from support.tools import CENTRE, UTM, Log, columns, read_raster, run, write_grid


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    return write_grid(tmp_path_factory.mktemp("tiles") / "survey.tif", continent(300))


@pytest.fixture(scope="module")
def meridian(tmp_path_factory):
    return equal_bodies(tmp_path_factory.mktemp("tiles") / "meridian.tif")


def test_tiles_give_the_whole_grids_result_in_a_file_with_overviews(survey):
    log, height = Log(), {"HEIGHT": 500}
    tiled = run("upwardcontinuation", log, INPUT=survey, TILE_SIZE=128, **height)["OUTPUT"]
    whole = run("upwardcontinuation", INPUT=survey, **height)["OUTPUT"]
    values = read_raster(tiled)
    assert misfit(values, read_raster(whole)) < 0.1
    assert np.array_equal(np.isnan(values), np.isnan(read_raster(survey)))
    assert any("tiles of 128" in line for line in log.infos) and not log.warnings
    datasets = gdal.Open(tiled), gdal.Open(whole)
    band, plain = (dataset.GetRasterBand(1) for dataset in datasets)
    assert band.GetMetadataItem("MAGDEPTH_RECORD") == plain.GetMetadataItem("MAGDEPTH_RECORD")
    assert datasets[0].GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
    assert band.GetBlockSize() == [256, 256]
    assert np.array_equal(band.GetOverview(0).ReadAsArray(), band.ReadAsArray()[::2, ::2])


def test_a_grid_beyond_the_memory_goes_in_tiles_unasked_and_to_any_format(
    survey, tmp_path, monkeypatch
):
    whole = read_raster(run("derivative", INPUT=survey)["OUTPUT"])
    monkeypatch.setattr(memory, "_WHOLE_BYTES", 1e6)
    log = Log()
    tiled = run("derivative", log, INPUT=survey, OUTPUT=tmp_path / "slope.img")["OUTPUT"]
    assert any("tiles" in line for line in log.infos)
    assert misfit(read_raster(tiled), whole) < 1
    assert not list(tmp_path.rglob("*.tif"))


def test_cancel_among_the_tiles_leaves_no_file(survey, tmp_path):
    log = Log(cancel_at=50)
    assert not run("tiltangle", log, INPUT=survey, TILE_SIZE=128, OUTPUT=tmp_path / "tilt.tif")
    assert not list(tmp_path.iterdir())


def test_a_failure_in_a_tile_names_its_cause(survey):
    with pytest.raises(QgsProcessingException, match="survey date"):
        run("reducetopole", INPUT=survey, TILE_SIZE=128)


def test_second_outputs_are_put_together_from_the_tiles(survey):
    def both(tool, name, **more):
        given = {"INPUT": survey, name: "TEMPORARY_OUTPUT", **more}
        return [run(tool, **given, TILE_SIZE=size)[name] for size in (160, None)]

    tiled, whole = map(read_raster, both("spi", "DEPTH_GRID"))
    assert np.nanmedian(np.abs(tiled / whole - 1)) < 0.01
    assert np.isfinite(tiled).sum() == pytest.approx(np.isfinite(whole).sum(), rel=0.1)
    layers = [
        QgsVectorLayer(each) if isinstance(each, str) else each
        for each in both("tiltdepth", "CONTOURS")
    ]
    tiled, whole = (sum(f.geometry().length() for f in each.getFeatures()) for each in layers)
    assert tiled == pytest.approx(whole, rel=0.05)
    tiled, whole = (
        columns(each)["window"] for each in both("spectraldepth", "SPECTRUM", WINDOW=64)
    )
    assert len(tiled) == len(whole) and len(set(tiled)) == len(set(whole))


def test_an_area_of_interest_is_read_alone(survey, monkeypatch):
    windows, values = [], RasterSource.values

    def watched(self, band, rows, columns):
        windows.append((rows.stop, columns.stop))
        return values(self, band, rows, columns)

    monkeypatch.setattr(RasterSource, "values", watched)
    x, y = CENTRE
    area = f"{x + 2000},{x + 7000},{y - 7000},{y - 2000} [{UTM}]"
    found = columns(run("euler", INPUT=survey, EXTENT=area, TILE_SIZE=128)["OUTPUT"])
    assert np.max(windows) < 210
    assert len(found["x"]) and np.abs(found["x"] - x - 4500).max() <= 2500


def test_equal_bodies_have_equal_depths_across_thirty_degrees(meridian):
    path, bodies = meridian
    log = Log()
    found = columns(run("euler", log, INPUT=path, STRUCTURAL_INDEX=3, LOCATED=True)["OUTPUT"])
    nearest = [np.hypot(found["x"] - x, found["y"] - y).argmin() for x, y in bodies]
    assert found["depth"][nearest] == pytest.approx(DEPTH, rel=0.01)
    assert not any("scale" in line for line in log.warnings)
    assert len(set(log.infos)) == len(log.infos)


def test_reduction_to_the_pole_follows_the_igrf_or_says_that_it_should(meridian):
    path, bodies = meridian
    log = Log()
    reduced = run("reducetopole", log, INPUT=path, DATE=DATE.isoformat())["OUTPUT"]
    assert peak_misses(read_raster(reduced), bodies).max() < 0.5
    assert any("inclination varies from" in line for line in log.infos)
    reduced = run("reducetopole", log, INPUT=path, INCLINATION=-58, DECLINATION=2)["OUTPUT"]
    assert peak_misses(read_raster(reduced), bodies).max() > 1
    assert any("Give the date" in line for line in log.warnings)


def test_a_basement_in_tiles_is_that_of_the_whole_grid(tmp_path, monkeypatch):
    path = write_grid(tmp_path / "covered.tif", busy_grid(256))
    whole = read_raster(run("basementfromgrid", INPUT=path)["OUTPUT"])
    tiled = read_raster(run("basementfromgrid", INPUT=path, TILE_SIZE=128)["OUTPUT"])
    assert np.median(np.abs(tiled / whole - 1)) < 0.02
    monkeypatch.setattr(basement, "_MAP_CELLS", 128**2)
    coarse = run("basementfromgrid", INPUT=path, TILE_SIZE=256)["OUTPUT"]
    assert np.median(np.abs(read_raster(coarse) / whole[::2, ::2] - 1)) < 0.02
    x, width, _, y, *_ = gdal.Open(coarse).GetGeoTransform()
    assert (x + width / 2, y - width / 2, width) == pytest.approx((*CENTRE, 100))
