"""Wide-band images in Taylor terms."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness import compare
from harness.case import Case, Images, description
from harness.common import BRIGGS
from harness.compare import Difference, inner, of_peak, rms, worst
from harness.deep import deep_case
from harness.inputs import locate
from harness.steps import Step, exportfits, read_vis, split, tclean

WIDE = split(read_vis("continuum"), field="Disk", datacolumn="data")
MTMFS = BRIGGS | {"deconvolver": "mtmfs", "imsize": 160, "cell": "0.12arcsec"}
DEEP = MTMFS | {"niter": 1_000_000, "cyclefactor": 3, "threshold": "1mJy"}
SKY = ("continuum", "continuum")


def dirty_terms_case(name: str, cube: Step) -> Case:
    """With no clean, the images are the principal solution of the residuals."""
    terms = cube.parameters["nterms"]
    products = [f"{kind}.tt{term}" for kind in ("residual", "image") for term in range(terms)]
    products += [f"{kind}.tt{term}" for kind in ("psf", "sumwt") for term in range(2 * terms - 1)]

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["image.tt1"], casa["image.tt1"])
        for product in products:
            yield of_peak(product, inner(ours[product].planes), inner(casa[product].planes), 2e-3)

    return Case(name, {product: exportfits(cube[product]) for product in products}, judge)


def index_case(name: str, cube: Step) -> Case:
    """A deep clean, with its spectral index against CASA's and against that of each simulated source."""
    deep = deep_case(name, cube, SKY)
    maps = ["alpha", "alphaError", *(["beta"] if cube.parameters["nterms"] > 2 else [])]

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from deep.judge(ours, casa)
        bright = casa["image"].planes > 0.2 * worst(casa["image"].planes)
        # The primary beam narrows with frequency, which steepens CASA's index away from the centre.
        corrected = casa["alpha"].planes - 2 * np.log(casa["pb"].planes)
        yield Difference("alpha, rms where bright", rms((ours["alpha"].planes - corrected)[bright]), 0.05)
        for product in maps:
            yield compare.labels(ours[product], casa[product])
        image = ours["image"]
        for source in json.loads(Path(f"{locate(SKY[0])}.json").read_text())["continuum"]:
            x = image.header["CRPIX1"] - 1 + source["east"] / 3600 / image.header["CDELT1"]
            y = image.header["CRPIX2"] - 1 + source["north"] / 3600 / image.header["CDELT2"]
            at = (0, round(y), round(x))
            mine, theirs = ours["alpha"].planes[at], casa["alpha"].planes[at]
            note = f"{mine:.3f}, CASA {theirs:.3f}"
            yield Difference("alpha against the sky", abs(mine - source["alpha"]), 0.05, note)

    return replace(deep, exports=deep.exports | {product: exportfits(cube[product]) for product in maps}, judge=judge)


CASES = [
    dirty_terms_case("mtmfs-dirty", tclean(WIDE, **MTMFS, nterms=2, reffreq="232GHz")),
    index_case("mtmfs-points", tclean(WIDE, **DEEP, nterms=2)),
    index_case("mtmfs-scales", tclean(WIDE, **DEEP, nterms=2, scales=[0, 5, 12], smallscalebias=0.3)),
    index_case("mtmfs-three-terms", tclean(WIDE, **DEEP, nterms=3, scales=[0, 8])),
    deep_case(
        "mtmfs-mask",
        tclean(WIDE, **DEEP, nterms=1, scales=[0, 5, 12], mask="box[[35pix,60pix],[100pix,112pix]]"),
        SKY,
    ),
]
