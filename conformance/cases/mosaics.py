"""Mosaics, compared where the primary beam is above a half."""

from collections.abc import Iterator

import numpy as np

from harness.case import Case, Images, description
from harness.common import BRIGGS, DEEP, LINE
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


def dirty_mosaic(name: str, cube: Step) -> Case:
    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["dirty"], casa["dirty"])
        trusted = casa["pb"].planes > 0.5
        for product in ("dirty", "psf", "pb", "pbcor", "weight"):
            mine, theirs = (np.where(trusted, side[product].planes, np.nan) for side in (ours, casa))
            yield Difference(f"mosaic {product}, blanks", np.isnan(mine[trusted]).sum(), 0)
            yield of_peak(f"mosaic {product}", mine, theirs, 0.01)
        yield of_peak("mosaic sumwt", ours["sumwt"].planes, casa["sumwt"].planes, 0.01)

    products = ("dirty", "psf", "pb", "pbcor", "weight", "sumwt")
    return Case(name, {product: exportfits(cube[product]) for product in products}, judge)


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
    deep_case("mosaic-clean", tclean(FIELDS, **COARSE | PLANES | BRIGGS | DEEP, threshold="30mJy")),
    deep_case("mosaic-clean-mixed", tclean(MIXED, **COARSE | PLANES | BRIGGS | DEEP, threshold="30mJy")),
    deep_case("mosaic-clean-mfs", tclean(FIELDS, **COARSE | BRIGGS | DEEP, spw="*:0~7", threshold="4mJy")),
    deep_case(
        "mosaic-clean-seven",
        tclean(SEVEN, **FINE | PLANES | BRIGGS | DEEP, threshold="10mJy"),
        sky=("mosaic", "line", "continuum"),
    ),
    deep_case("mosaic-clean-antennae", tclean(ANTENNAE, **ANTENNAE_IMAGE | BRIGGS | DEEP, threshold="2mJy")),
]
