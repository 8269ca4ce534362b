"""Declaring graphs, their values and their mistakes."""

import inspect
import pickle
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Column

import recube as rc


def computed(done):
    return [name for name, count in done.stages.items() if count["computed"]]


def test_declaring_needs_no_engine(script):
    source = "print(rc.tclean(rc.readVis('a.ms'), imsize=320).pbcor.tt0)\nimport sys; print('astropy' in sys.modules)"
    assert script(source, RECUBE_COMMAND="/no/such/recube").communicate()[0].splitlines() == [
        "<recube handle, not computed: tclean(readVis(...), imsize=320).pbcor.tt0>",
        "False",
    ]


def test_a_task_has_its_signature_docstring_and_parts(cube):
    assert inspect.signature(rc.tclean).parameters["robust"].default == 0.5
    assert "Briggs" in rc.tclean.__doc__
    assert {"pbcor", "summary", "compute"} <= set(dir(cube))
    assert "tt1" in dir(cube.image)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (np.int64(3), 3),
        (np.float32(0.5), 0.5),
        (np.True_, True),
        (np.str_("a"), "a"),
        (np.arange(4).reshape(2, 2), [[0, 1], [2, 3]]),
        (range(2), [0, 1]),
        (2**40, 2**40),
        (Path("a b/é.ms"), "a b/é.ms"),
        (20 * u.mJy / u.beam, "20mJy/beam"),
        (-0.25 * u.km / u.s, "-0.25km/s"),
        ([1, 2.5] * u.arcsec, ["1arcsec", "2.5arcsec"]),
        (Column([1.0], unit="GHz"), ["1GHz"]),
        (5 * u.Unit("1000 m"), "5 1000 m"),
        (3 * u.one, 3),
        (2 * u.GB, "2GB"),
        ({0: (1 * u.s,), "none": None}, {"0": ["1s"]}),
    ],
)
def test_python_values_reach_the_engine_as_plain_data(given, meant):
    assert rc.param("value", given).compute() == meant


def test_quantities_and_text_have_the_same_keys():
    vis = rc.simulate(antennas=8, scans=2, nchan=2)
    rc.tclean(vis, imsize=16, cell="0.3arcsec", threshold="20mJy", niter=5).image.compute()
    again = rc.tclean(vis=vis, imsize=np.int32(16), cell=300 * u.mas, threshold=0.02 * u.Jy, niter=5.0, robust=None)
    assert computed(rc.run(again.image)) == []


def test_a_skycoord_is_the_centre(cube):
    place = cube.dirty.compute().wcs.celestial.pixel_to_world(18, 9).galactic
    assert isinstance(place, SkyCoord)
    moved = rc.tclean(rc.simulate(antennas=8, scans=2, nchan=2), imsize=16, cell="0.3arcsec", phasecenter=place)
    assert moved.dirty.compute().wcs.pixel_to_world(8, 8).separation(place) < 0.01 * u.mas


def test_a_later_change_to_a_list_does_not_reach_the_graph():
    numbers = [1, 2]
    handle = rc.param("numbers", numbers)
    numbers.append(3)
    assert handle.compute() == [1, 2]


def test_values_come_in_the_shape_of_the_targets(cube, folder):
    stats = rc.imstat(cube.dirty)
    file = rc.exportfits(cube.dirty, fitsimage=Path("a.fits"))
    done = rc.run(
        {"peak": stats.max, 3: (stats.max.times(2), [file]), "maps": rc.immoments(cube.dirty, moments=[-1, 0])}
    )
    peak = np.nanmax(cube.dirty.compute().data)
    assert done.values["peak"] == peak
    assert done.values[3] == (2 * peak, [str(folder / "a.fits")])
    assert done.values["maps"][-1].shape == (24, 32)
    assert done.outputs == [{"path": str(folder / "a.fits"), "written": True}]


def test_set_changes_a_param_and_only_what_follows(cube):
    rc.run(cube.image)
    done = rc.run(cube.image, set={"niter": np.int64(10)})
    assert done.params == {"niter": 10}
    assert "minor" in computed(done) and "dirty" not in computed(done)
    assert "niter" in done.why


def test_handles_survive_pickling(cube):
    image = cube.dirty
    assert rc.imstat(pickle.loads(pickle.dumps(image))).max.compute() == rc.imstat(image).max.compute()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda cube: rc.imstat(cube.image, chan="0").compute(), "imstat has no parameter chan. Did you mean chans?"),
        (lambda cube: cube.imag.compute(), "tclean has no field imag. Did you mean image?"),
        (lambda cube: rc.exportfits(cube.image).compute(), "needs the parameter fitsimage"),
        (lambda cube: rc.exportfits(cube.image, fitsimage="a", dropdeg=1).compute(), "It must be True or False."),
        (lambda cube: rc.imsmooth(cube.image, major=2 * u.kg).compute(), "'kg'"),
        (lambda cube: rc.imstat(cube.image, {"chans": "0"}), "Write imstat(image, name=value, ...)"),
        (lambda cube: rc.imstat(), "takes image by position"),
        (lambda cube: rc.imstat(cube.image, axes={0, 1}), "imstat: axes: {0, 1} is a set"),
        (lambda cube: rc.imstat(cube.image, zscore=10**30).compute(), "cannot take"),
        (lambda cube: cube.image.mean().compute(), "tclean.image.mean cannot be called"),
        (lambda cube: rc.imstat(cube.image).rms.times.compute(), "is a function"),
        (lambda cube: cube.image[1:3], "To slice an image, compute it first"),
        (lambda cube: 3 * rc.imstat(cube.image).rms, "imstat(...).rms is a handle"),
        (lambda cube: np.float64(3) * rc.imstat(cube.image).rms, "is a handle"),
        (lambda cube: f"{rc.imstat(cube.image).rms}Jy", "is a handle"),
        (lambda cube: list(cube.summary), "is a handle"),
        (lambda cube: rc.param("a", cube.image).compute(), "takes a value as its default"),
        (lambda cube: rc.run([cube.image, None]), "None is not a target"),
        (lambda cube: cube.image.compute(niter=3), "set={name: value}"),
        (lambda cube: cube.image.compute(set={"nitre": 3}), "Did you mean niter?"),
        (lambda cube: cube.image.compute(cache=""), "Give a folder's path"),
        (lambda cube: cube.image.compute(threads=0), "threads is 0"),
    ],
)
def test_a_mistake_is_a_graph_error(cube, mistake, message):
    with pytest.raises(rc.GraphError) as raised:
        mistake(cube)
    assert message in str(raised.value)


def test_a_file_in_the_way_is_a_run_error_in_pythons_spelling(cube):
    Path("mine.fits").write_text("mine")
    with pytest.raises(rc.RunError, match="overwrite=True"):
        rc.exportfits(cube.dirty, fitsimage="mine.fits").compute()
    assert Path("mine.fits").read_text() == "mine"


def test_a_warning_is_pythons_at_the_users_line_also_when_reused():
    clean = rc.tclean(rc.simulate(antennas=8, scans=2, nchan=2), imsize=16, cell="0.3arcsec", scales=[0, 3], niter=1)
    for _ in range(2):
        with pytest.warns(rc.RecubeWarning) as caught:
            done = rc.run(clean.image)
        assert [str(one.message) for one in caught] == done.warnings
        assert any("deconvolver='multiscale'" in text for text in done.warnings)
        assert {one.filename for one in caught} == {__file__}
    with warnings.catch_warnings(), pytest.raises(rc.RecubeWarning):
        warnings.simplefilter("error")
        rc.run(clean.image)
    assert rc.param("still", 1).compute() == 1
