"""Mosaics, compared where the primary beam is above a half."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, description
from harness.common import BRIGGS, CAREFUL, DEEP, LINE
from harness.compare import Difference, of_peak
from harness.deep import deep_case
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
FALSE_FLUX = {"model flux, relative (deep)": "CASA takes false components at the rim, and 8 % less in short cycles"}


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
    replace(deep_case("mosaic-clean", tclean(FIELDS, **SPARSE_CLEAN), sky=FIELDS_SKY), intended=FALSE_FLUX),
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
