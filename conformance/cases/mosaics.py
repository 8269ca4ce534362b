"""Mosaics, compared where the primary beam is above a half."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, description
from harness.common import BRIGGS, CAREFUL, DEEP, LINE
from harness.compare import Difference, of_peak
from harness.deep import FALL, deep_case, true_planes
from harness.direct_mosaic import direct_mosaic
from harness.steps import Step, exportfits, read_vis, tclean

MOSAIC = {"gridder": "mosaic", "field": "Disk"}
PLANES = LINE | {"start": "3km/s", "width": "1.3km/s", "nchan": 2, "interpolation": "nearest"}
COARSE = MOSAIC | {"imsize": 200, "cell": "0.4arcsec"}
FINE = MOSAIC | {"imsize": 400, "cell": "0.18arcsec"}
FIELDS, SEVEN, MIXED = (read_vis(name) for name in ("fields", "mosaic", "mixed"))
ANTENNAE = read_vis("ms/antennae_all_fields.ms")
ANTENNAE_IMAGE = {"gridder": "mosaic", "imsize": 400, "cell": "0.18arcsec", "phasecenter": 11}
# CASA cuts its gridding kernel short, which leaves even one pointing's weight 2 % below the square of CASA's own beam.
TOLERANCES = {"dirty": 0.01, "psf": 0.01, "pb": 0.01, "pbcor": 0.01, "weight": 0.03}
SPARSE_CLEAN = COARSE | PLANES | BRIGGS | DEEP | {"threshold": "30mJy"}
FIELDS_SKY = ("fields", "line", "continuum")
EMPTY_SKY_JY_PER_BEAM = 0.003
LUPUS = tuple(f"uvfits/lupus3mms_aca/pointing{number}.uvfits" for number in range(1, 12))
LUPUS_CUBE = {
    "gridder": "mosaic",
    "phasecenter": "J2000 16h09m18.1s -39d04m44.0s",
    "imsize": 256,
    "cell": "2arcsec",
    "specmode": "cube",
    "restfreq": "115.271202GHz",
    "start": 3,
    "nchan": 3,
    "interpolation": "nearest",
}


def dirty_mosaic(name: str, cube: Step) -> Case:
    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["dirty"], casa["dirty"])
        trusted = casa["pb"].planes > 0.5
        mine, theirs = ({name: side[name].planes for name in TOLERANCES} for side in (ours, casa))
        for side in (mine, theirs):
            side["pbcor"] = side["pbcor"] * side["pb"]  # As for one pointing, so that the beam's error counts once.
        for product, tolerance in TOLERANCES.items():
            own, other = (np.where(trusted, side[product], np.nan) for side in (mine, theirs))
            yield Difference(f"mosaic {product}, blanks", np.isnan(own[trusted]).sum(), 0)
            yield of_peak(f"mosaic {product}", own, other, tolerance)
        yield of_peak("mosaic sumwt", ours["sumwt"].planes, casa["sumwt"].planes, 0.01)

    return Case(name, {product: exportfits(cube[product]) for product in (*TOLERANCES, "sumwt")}, judge)


def summed_mosaic(name: str, files: tuple[str, ...], **parameters: object) -> Case:
    """Where CASA's cut kernel takes its beams beyond the tolerances, a direct sum stands in for its images."""
    cube = tclean(read_vis(*files), **parameters)

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["pbcor"], casa["pbcor"])
        trusted = casa["pb"].planes > 0.5
        yield of_peak(
            "mosaic psf", np.where(trusted, ours["psf"].planes, np.nan), casa["psf"].planes, TOLERANCES["psf"]
        )
        yield of_peak("mosaic sumwt", ours["sumwt"].planes, casa["sumwt"].planes, 0.01)
        y, x = (axis[::23] for axis in np.nonzero(trusted.all(axis=0)))
        sums = direct_mosaic(files, casa["pbcor"], x, y)
        for product, true in sums.items():
            mine, theirs = (np.abs(side[product].planes[:, y, x] - true).max() / true.max() for side in (ours, casa))
            yield Difference(f"mosaic {product} against a direct sum", mine, 2e-3)
            yield Difference(f"mosaic {product}'s error, of CASA's", mine / theirs, 1)

    products = ("pbcor", "pb", "psf", "weight", "sumwt")
    return Case(name, {product: exportfits(cube[product]) for product in products}, judge)


def small_mosaic(name: str, small: Step, large: Step) -> Case:
    """With natural weights the corrected image does not depend on imsize. CASA's does once the image is smaller than a
    primary beam, so the middle of its larger image stands in for it.
    """

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["pbcor"], casa["pbcor"])
        margin = (large.parameters["imsize"] - small.parameters["imsize"]) // 2
        pbcor, pb = (casa[f"large {product}"].planes[:, margin:-margin, margin:-margin] for product in ("pbcor", "pb"))
        trusted = np.where(pb > 0.5, pb, np.nan)
        yield of_peak("mosaic pb", np.where(pb > 0.5, ours["pb"].planes, np.nan), pb, TOLERANCES["pb"])
        yield of_peak("mosaic pbcor", ours["pbcor"].planes * trusted, pbcor * trusted, TOLERANCES["pbcor"])

    exports = {product: exportfits(small[product]) for product in ("pbcor", "pb")}
    return Case(name, exports | {f"large {product}": exportfits(large[product]) for product in exports}, judge)


def with_true_flux(case: Case, sky: tuple[str, ...]) -> Case:
    """For a clean in which CASA takes false components at the rim, so that the two models' sums cannot be compared.
    Both the flux on the sources and that on empty sky must be nearer to the truth than CASA's.
    """

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from (one for one in case.judge(ours, casa) if not one.what.startswith("model flux"))
        image = casa["image"]
        pixels_in_beam = np.pi / FALL * image.beams[:, 0] * image.beams[:, 1] / (3600 * image.header["CDELT2"]) ** 2
        true = np.nan_to_num(true_planes(image, sky[0], sky[1:]) * casa["pb"].planes)
        is_empty = true < EMPTY_SKY_JY_PER_BEAM
        for where, chosen in (("on the sources", ~is_empty), ("on empty sky", is_empty)):
            flux = (true / pixels_in_beam[:, None, None])[chosen].sum()
            mine, theirs = (np.nansum(side["model"].planes[chosen]) for side in (ours, casa))
            note = f"{mine:.4f} Jy, CASA {theirs:.4f}, the sky {flux:.4f}"
            yield Difference(f"error of the flux {where}, of CASA's", abs(mine - flux) / abs(theirs - flux), 1, note)

    return replace(case, judge=judge)


CASES = [
    dirty_mosaic("mosaic-natural", tclean(FIELDS, **COARSE | PLANES)),
    dirty_mosaic("mosaic-briggs", tclean(FIELDS, **COARSE | PLANES | BRIGGS | {"interpolation": "linear"})),
    dirty_mosaic("mosaic-antennae", tclean(ANTENNAE, **ANTENNAE_IMAGE | BRIGGS)),
    dirty_mosaic("mosaic-mixed", tclean(MIXED, **COARSE | PLANES | BRIGGS)),
    dirty_mosaic("mosaic-one-density", tclean(FIELDS, **COARSE | PLANES | BRIGGS, mosweight=False, phasecenter=2)),
    dirty_mosaic("mosaic-shared", tclean(FIELDS, **COARSE | PLANES | BRIGGS, perchanweightdensity=False)),
    dirty_mosaic("mosaic-uniform", tclean(FIELDS, **COARSE | PLANES, weighting="uniform")),
    dirty_mosaic("mosaic-mfs", tclean(FIELDS, **COARSE | BRIGGS, spw="*:0~7", mosweight=False)),
    dirty_mosaic("mosaic-seven", tclean(SEVEN, **FINE | PLANES | BRIGGS)),
    dirty_mosaic("mosaic-nineteen", tclean(read_vis("patch"), **COARSE | PLANES | BRIGGS | {"imsize": 288})),
    summed_mosaic("mosaic-lupus", LUPUS, **LUPUS_CUBE),
    small_mosaic("mosaic-small-mixed", *(tclean(MIXED, **COARSE | PLANES | {"imsize": size}) for size in (90, 200))),
    with_true_flux(deep_case("mosaic-clean", tclean(FIELDS, **SPARSE_CLEAN), sky=FIELDS_SKY), FIELDS_SKY),
    deep_case("mosaic-clean-short-cycles", tclean(FIELDS, **SPARSE_CLEAN, cycleniter=20)),
    # At 30 mJy CASA diverges at the rim, which only the 7 m dishes see.
    deep_case("mosaic-clean-mixed", tclean(MIXED, **COARSE | PLANES | BRIGGS | CAREFUL, threshold="60mJy")),
    deep_case("mosaic-clean-mfs", tclean(FIELDS, **COARSE | BRIGGS | DEEP, spw="*:0~7", threshold="4mJy")),
    deep_case(
        "mosaic-clean-seven",
        tclean(SEVEN, **FINE | PLANES | BRIGGS | DEEP, threshold="10mJy"),
        sky=("mosaic", "line", "continuum"),
    ),
    deep_case("mosaic-clean-antennae", tclean(ANTENNAE, **ANTENNAE_IMAGE | BRIGGS | DEEP, threshold="50mJy")),
]
