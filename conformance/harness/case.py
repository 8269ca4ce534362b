"""A case names the files to export and says how to judge them. These are the usual kinds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from harness import compare
from harness.compare import Difference, inner, of_peak, rms, worst
from harness.fits_image import FitsImage
from harness.steps import Step, exportfits, immoments

type Images = dict[str, FitsImage]


@dataclass(frozen=True)
class Case:
    name: str
    exports: dict[str, Step]
    judge: Callable[[Images, Images], Iterator[Difference]]
    """Takes recube's images and CASA's, named as in `exports` and already known to have the same shapes."""
    pictures: tuple[str, ...] = ()


def description(ours: FitsImage, casa: FitsImage) -> Iterator[Difference]:
    yield compare.labels(ours, casa)
    yield compare.sky(ours, casa)
    yield from compare.spectral_axis(ours, casa)
    yield compare.beams(ours, casa)


def dirty_case(name: str, cube: Step, pictures: tuple[str, ...] = (), **export: object) -> Case:
    """`cube` is a tclean with no iterations, and `export` holds parameters of exportfits."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["dirty"], casa["dirty"])
        undecided = compare.near_cut(ours["pb"], casa["pb"], cube.parameters.get("pblimit", 0.2))
        for product in ("dirty", "pb", "pbcor"):
            yield compare.blanks(ours[product], casa[product], undecided)
        for product in ("dirty", "psf"):
            yield of_peak(product, inner(ours[product].planes), inner(casa[product].planes), 2e-3)
        yield of_peak("primary beam", ours["pb"].planes, casa["pb"].planes, compare.PRIMARY_BEAM_TOLERANCE)
        mine, theirs = (inner(side["pbcor"].planes * side["pb"].planes) for side in (ours, casa))
        yield of_peak("pbcor times pb", mine, theirs, 2e-3)
        yield of_peak("sumwt", np.nan_to_num(ours["sumwt"].planes), casa["sumwt"].planes, 2e-3)

    exports = {product: exportfits(cube[product], **export) for product in ("dirty", "psf", "pb", "pbcor")}
    return Case(name, exports | {"sumwt": exportfits(cube["sumwt"])}, judge, pictures)


def moment_differences(ours: Images, casa: Images) -> Iterator[Difference]:
    for moment in ("moment0", "moment1"):
        yield from description(ours[moment], casa[moment])
    yield of_peak("moment 0", inner(ours["moment0"].planes), inner(casa["moment0"].planes), 0.02)
    # Elsewhere a velocity hangs on which faint pixels pass includepix.
    bright = casa["moment0"].planes > 0.3 * worst(casa["moment0"].planes)
    header = casa["image"].header
    channel_kms = abs(header["CDELT3"]) / header["RESTFRQ"] * compare.LIGHT_SPEED / 1e3
    errors = (ours["moment1"].planes - casa["moment1"].planes)[bright] / channel_kms
    yield Difference("moment 1, rms in channels", rms(errors), 0.1)


def clean_case(name: str, cube: Step, pictures: tuple[str, ...] = (), includepix: list[float] | None = None) -> Case:
    """`cube` is a tclean whose threshold is in mJy. With `includepix`, which moment 1 takes, moments are judged too."""
    threshold = float(cube.parameters["threshold"].removesuffix("mJy")) / 1e3

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["image"], casa["image"])
        undecided = compare.near_cut(ours["pb"], casa["pb"], cube.parameters.get("pblimit", 0.2))
        yield compare.blanks(ours["image"], casa["image"], undecided)
        errors = inner(ours["image"].planes - casa["image"].planes) / threshold
        yield Difference("restored, rms in thresholds", rms(errors), 0.1)
        yield Difference("restored, worst pixel in thresholds", worst(errors), 2)
        mine, theirs = (np.nansum(side["model"].planes) for side in (ours, casa))
        yield Difference("model flux, relative", abs(mine / theirs - 1), 0.01, f"{mine:.4f} Jy, CASA {theirs:.4f}")
        yield compare.labels(ours["model"], casa["model"])
        if includepix:
            yield from moment_differences(ours, casa)

    exports = {product: exportfits(cube[product]) for product in ("image", "model", "residual", "pb")}
    if includepix:
        exports["moment0"] = exportfits(immoments(cube["image"], moments=[0])[0])
        exports["moment1"] = exportfits(immoments(cube["image"], moments=[1], includepix=includepix)[1])
    return Case(name, exports, judge, pictures)
