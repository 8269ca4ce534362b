"""Pixels, out of the engine and back into it."""

import random
import shutil
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal
from spectral_cube import SpectralCube

import recube as rc


@pytest.mark.parametrize(
    ("make", "shape"),
    [
        (lambda cube: cube.pbcor, (5, 24, 32)),
        (lambda cube: cube.model, (5, 24, 32)),
        (lambda cube: rc.immoments(cube.image, moments=[0])[0], (24, 32)),
        (lambda cube: rc.impv(cube.image, start=[4, 12], end=[24, 12]), (5, 21)),
    ],
)
def test_an_image_is_what_exportfits_writes(cube, make, shape):
    handle = make(cube)
    image, path = rc.run([handle, rc.exportfits(handle, fitsimage="a.fits", dropdeg=True)], set={"niter": 9}).values
    assert type(image.data) is np.ndarray and image.data.dtype == np.float32 and image.shape == shape
    with fits.open(path) as written:
        assert_array_equal(image.data, written[0].data)
        assert set(written[0].header) - set(image.header) <= {"HISTORY", "CHECKSUM", "DATASUM", "RECUBEID", "RECUBESL"}
        assert all(written[0].header[name] == value for name, value in image.header.items())
        assert len(image.hdulist) == len(written)
        for ours, theirs in zip(image.hdulist[1:], written[1:], strict=True):
            assert ours.data.tolist() == theirs.data.tolist()
    assert image.wcs.array_shape == shape


def test_spectral_cube_reads_the_hdulist(cube):
    image = cube.image.compute()
    theirs = SpectralCube.read(image.hdulist)
    assert theirs.unit == image.unit == u.Jy / u.beam
    assert_array_equal(theirs.unmasked_data[:].value, image.data)
    spectrum = rc.specflux(cube.image).compute()
    assert_allclose(theirs.spectral_axis.to_value(u.Hz), spectrum["frequency"], rtol=1e-12)


def test_slices_are_numpys(cube):
    whole, image = cube.dirty.compute().data, cube.dirty.compute()
    chance = random.Random(1)

    def index(size):
        ends = [chance.choice([None, chance.randint(-size - 2, size + 2)]) for _ in range(2)]
        return chance.choice([chance.randrange(-size, size), slice(*ends, chance.choice([None, 2, -1, -3]))])

    keys = [tuple(index(size) for size in whole.shape[: chance.randint(1, 3)]) for _ in range(60)]
    for key in [*keys, (..., 3), (1, ..., 3), ..., [4, 0], ([4, 0], slice(2), 3), np.arange(5) > 2, np.int8(2)]:
        assert_array_equal(image[key], whole[key], strict=True, err_msg=str(key))
    for key in [5, (0, 24), (0, 0, 0, 0), None, (0, [1, 2]), 1.5]:
        with pytest.raises(IndexError):
            image[key]
    assert "data" not in vars(image)


def test_a_cube_that_no_memory_holds_gives_its_planes(cube):
    like = rc.tclean(rc.simulate(antennas=3, scans=1, nchan=4096), specmode="cube", imsize=4096, cell="0.01arcsec")
    image = like.pb.compute()
    assert 4 * np.prod(image.shape, dtype=float) > 250e9
    assert image[2000].shape == (4096, 4096) and image[2000, 2048, 2048] == 1
    with pytest.raises(rc.RunError, match=r"Take a slice"):
        np.asarray(image)


def test_pixels_are_made_again_if_the_cache_has_gone(cube, folder, monkeypatch):
    expected, image = cube.image.compute(set={"niter": 9}).data, cube.image.compute(set={"niter": 9})
    shutil.rmtree(".recube")
    monkeypatch.chdir(folder.parent)
    assert_array_equal(image.data, expected)
    assert (folder / ".recube").is_dir()


def test_pixels_of_a_file_that_has_changed_are_refused(cube):
    rc.exportfits(cube.dirty, fitsimage="a.fits").compute()
    image = rc.readImage("a.fits").compute()
    with pytest.raises(rc.GraphError, match="inputs are never written to"):
        rc.exportfits(image, fitsimage="a.fits", overwrite=True).compute()
    rc.exportfits(cube.psf, fitsimage="a.fits").compute()
    with pytest.raises(rc.RunError, match="changed"):
        image[0]


def test_a_computed_image_keeps_its_pixels_under_another_set(cube):
    before = cube.residual.compute()
    change = rc.immath([before, cube.residual], expr="IM0 - IM1").compute(set={"niter": 20})
    assert_array_equal(change.data, before.data - cube.residual.compute(set={"niter": 20}).data)
    assert np.nanmax(change.data) > 0
    with pytest.raises(rc.RunError, match="Give it the handle"):
        rc.imstat(before).compute(cache="other")
    before.data[0] = 0
    with pytest.raises(rc.GraphError, match="fromArray"):
        rc.imstat(before)


def test_images_and_plots_show_as_exportpng_draws_them(cube):
    for handle in (cube.image, rc.plotspectrum(rc.specflux(cube.image))):
        value = handle.compute()
        assert value._repr_png_()[:4] == b"\x89PNG"
        assert value.svg.startswith(("<svg", "<?xml"))
        for given in (handle, value):
            path = rc.exportpng(given, file="a.png").compute()
            assert without_text(Path(path).read_bytes()) == without_text(value.png)


def without_text(png):
    return png[png.index(b"IDAT") :].split(b"tEXt")[0].split(b"IEND")[0][:-4]


def test_what_follows_an_array_is_reused_when_it_comes_out_the_same(cube):
    image = cube.dirty.compute()

    def stages_of_peak(array):
        done = rc.run(rc.imstat(rc.fromArray(array, like=image)).max)
        assert done.values == array.max()
        return [name for name, count in done.stages.items() if count["computed"]]

    assert sorted(stages_of_peak(image.data * 2)) == ["fromArray", "imstat"]
    assert stages_of_peak(np.asfortranarray(image.data.astype(">f8") + image.data)) == []
    assert sorted(stages_of_peak(image.data * 3)) == ["fromArray", "imstat"]


def test_an_array_takes_the_coordinates_of_like_and_is_copied_at_once(cube):
    image = cube.image.compute()
    array = np.ma.masked_less(image.data, 0)
    handles = [rc.fromArray(array, like=like) for like in (image, cube.image)]
    expected = array.filled(np.nan)
    array[:] = 7
    for back in rc.run(handles).values:
        assert_array_equal(back.data, expected)
        assert back.header == image.header


def test_an_array_has_its_own_unit_and_may_be_one_plane(cube):
    unit = u.Jy / u.beam * u.km / u.s
    ones = np.ones((24, 32))
    handle = rc.fromArray(ones * unit, like=cube.image)
    back = handle.compute()
    assert (back.unit, back.shape) == (unit, (24, 32))
    assert rc.imstat(handle).fluxunit.compute() == "Jy.km/s"
    assert rc.fromArray(ones > 0, like=cube.image, unit="K").compute().unit == u.K
    assert rc.fromArray(ones[None, None], like=cube.image, unit="").compute().unit == u.one


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.ones((5, 32, 24)), r"\(5, 32, 24\), and like needs \(5, 24, 32\)"),
        (np.ones((4, 24, 32)), "like needs"),
        (np.ones((5, 5, 24, 32)), "like needs"),
        (np.ones((0, 24, 32)), "like needs"),
        (1.0, "like needs"),
        (np.ones((24, 32), complex), "complex128"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(cube, array, message):
    with pytest.raises(rc.GraphError, match=message):
        rc.fromArray(array, like=cube.image).compute()
