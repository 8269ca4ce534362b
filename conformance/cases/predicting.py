"""predict and uvsub: both sides take the same model of CASA's to the same rows."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cases.solving import MODEL, PART, ft, ft_in_casa
from harness.case import Case
from harness.common import BRIGGS, LINE
from harness.compare import Difference, worst
from harness.direct_prediction import direct_sum
from harness.fits_image import FitsImage
from harness.steps import Step, either, exportfits, exportms, predict, read_vis, split, task, tclean
from harness.tables import from_casa
from harness.truth import nearer_than_casa
from harness.visibilities import VisSet


def uvsub_in_casa(vis: Path, model: str) -> None:
    import casatasks

    ft_in_casa(vis, model)
    casatasks.uvsub("out")


def savemodel_in_casa(vis: Path, **parameters: object) -> None:
    """A clean whose main output is the set, with its MODEL_DATA."""
    import casatasks

    shutil.copytree(vis, "out")
    casatasks.tclean("out", imagename="out", savemodel="modelcolumn", **parameters)


uvsub = task("uvsub", uvsub_in_casa)
savemodel = task("savemodel", savemodel_in_casa)


ALL = slice(None)


def values(vis: VisSet, column: str = "DATA", channels: slice = ALL) -> np.ndarray:
    """The unflagged ones: CASA predicts nothing for a flagged row."""
    kinds = [vis.rows[kind] for kind in sorted(vis.rows)]
    return np.concatenate([rows[column][:, channels][~rows["FLAG"][:, channels]] for rows in kinds])


def from_direct_sum(ours: np.ndarray, casa: np.ndarray, vis: VisSet, *images: FitsImage) -> Iterator[Difference]:
    """The w term is too small here to be corrected, so the tolerance is for a sum without it.
    From a sum with it, recube must be the nearer.
    """
    flat, curved = (values(direct_sum(vis, *images, has_w=has_w), "MODEL_DATA") for has_w in (False, True))
    mine, theirs = (worst(side - flat) / worst(flat) for side in (ours, casa))
    yield from nearer_than_casa("from a direct sum, of the peak", mine, theirs, 2e-3)
    mine, theirs = (worst(side - curved) / worst(curved) for side in (ours, casa))
    yield Difference("from a sum with w, over CASA's", mine / theirs, 1, f"{mine:.2g}, CASA {theirs:.2g}")


def judge_uvsub(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
    mine, theirs = (values(casa["before"]) - values(side["after"]) for side in (ours, casa))
    return from_direct_sum(mine, theirs, casa["before"], casa["model"])


def model_values(vis: VisSet, channels: slice = ALL) -> np.ndarray:
    """Beyond a cube, CASA leaves the 1 Jy that a new MODEL_DATA starts with."""
    found = values(vis, "MODEL_DATA", channels)
    return np.where(found == 1, 0, found)


def predict_case(name: str, vis: Step, model: object, in_casa: Step, channels: slice = ALL) -> Case:
    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        mine, theirs = values(ours["vis"], "MODEL_DATA", channels), model_values(casa["vis"], channels)
        yield Difference("model visibilities, of their peak", worst(mine - theirs) / worst(theirs), 2e-3)

    return Case(f"predict-{name}", {"vis": exportms(either(predict(vis, model), in_casa))}, judge)


def image(step: Step) -> Step:
    return from_casa(step, "readImage")


def few_rows(preset: str) -> Step:
    return split(read_vis(preset), field="Disk", antenna="0~11&", datacolumn="data")


# CASA's error grows with a component's distance from the centre, as a share of the image. So the images are wide.
CLEAN = BRIGGS | {"imsize": 640, "cell": "0.15arcsec", "niter": 200, "mask": "circle[[320pix,320pix],50pix]"}
WIDE, DISK, FIELDS, MIXED = (few_rows(preset) for preset in ("continuum", "quacked", "fields", "mixed"))
PLANES = LINE | {"start": "2km/s", "width": "0.7km/s", "nchan": 8}
MOSAIC = BRIGGS | {
    "gridder": "mosaic",
    "imsize": 200,
    "cell": "0.4arcsec",
    "niter": 200,
    "pbmask": 0.5,
    "usemask": "pb",
}


def taylor_case(name: str, **parameters: object) -> Case:
    clean = tclean(WIDE, **CLEAN, deconvolver="mtmfs", **parameters)
    terms = [clean[f"model.tt{order}"] for order in range(parameters["nterms"])]
    return predict_case(name, WIDE, [image(term) for term in terms], ft(WIDE, model=terms))


def cube_case(name: str, channels: slice = ALL, **parameters: object) -> Case:
    """Under 'linear', CASA extrapolates past the end planes' centres, so `channels` are those between them."""
    saved = savemodel(DISK, **CLEAN | PLANES | parameters)
    model = {"image": image(saved["model"]), "interpolation": parameters.get("interpolation", "linear")}
    return predict_case(name, DISK, model, saved, channels)


def mosaic_case(name: str, vis: Step, **parameters: object) -> Case:
    saved = savemodel(vis, **MOSAIC | parameters)
    images = {"image": image(saved["model"]), "pb": image(saved["pb"])}
    predicted = either(predict(vis, images | {"interpolation": "nearest"}), saved)

    def judge(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
        mine, theirs = values(ours["vis"], "MODEL_DATA"), model_values(casa["vis"])
        return from_direct_sum(mine, theirs, casa["vis"], casa["image"], casa["pb"])

    exports = {part: exportfits(step) for part, step in images.items()}
    return Case(f"predict-{name}", exports | {"vis": exportms(predicted)}, judge)


AFTER = split(uvsub(PART, model=MODEL), datacolumn="corrected")
SUBTRACTION = {"before": exportms(PART), "after": exportms(AFTER), "model": exportfits(MODEL)}
CASES = [
    Case("uvsub-continuum", SUBTRACTION, judge_uvsub),
    taylor_case("taylor", nterms=2),
    taylor_case("taylor-three", nterms=3, reffreq="230GHz"),
    cube_case("cube-nearest", interpolation="nearest"),
    cube_case("cube-channels", slice(28, 35), start=28, width=1),
    cube_case("cube-linear", slice(28, 36)),
    cube_case("cube-wide", slice(21, 39), start="0km/s", width="1.59km/s"),
    cube_case("cube-bary", start="18km/s", outframe="BARY", interpolation="nearest"),
    mosaic_case("mosaic", FIELDS),
    mosaic_case("mosaic-cube", FIELDS, **PLANES | {"width": "1.3km/s", "nchan": 4}, interpolation="nearest"),
    mosaic_case("mosaic-mixed", MIXED),
]
