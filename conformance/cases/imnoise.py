"""imnoise and makemask's signal masks, against maskmoment on its own example, and against known primary beams."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from astropy.io import fits

from harness.case import Case, Images
from harness.compare import Difference, rms
from harness.measuring import agrees
from harness.spectra import GALAXY, SPIRAL
from harness.steps import Step, either, exportfits, read_image, task
from harness.tables import from_casa

GAIN = read_image("fits/NGC4047.co.smo7gain.fits.gz")
EDGES = np.r_[0:5, -5:0]
"""The channels in which maskmoment measures its one noise."""


def in_maskmoment(image: Path, gain: Path | None = None, **parameters: object) -> None:
    """It leaves the noise cube as `out.ecube`, and the mask as `out.mask`."""
    import casatasks
    import casatools
    from maskmoment import maskmoment

    for name, path in {"cube": image, "gain": gain}.items():
        if path:
            casatasks.exportfits(str(path), f"{name}.fits", dropstokes=True, velocity=True)
    maskmoment("cube.fits", gain_fits=gain and "gain.fits", outname="made", minbeam=0, min_tot_ch=1, **parameters)
    for product in ("ecube", "mask"):
        casatasks.imsubimage(str(image), f"out.{product}")
        pixels = fits.getdata(f"made.{product}.fits.gz").T
        tool = casatools.image()
        tool.open(f"out.{product}")
        tool.putchunk(pixels.reshape(tool.shape()).astype(float))
        tool.close()


maskmoment = task("maskmoment", in_maskmoment)
imnoise, signal_mask = task("imnoise"), task("makemask")


def noise_case(name: str, cube: Step, gain: Step) -> Case:
    """maskmoment has one noise for all channels, from their median deviation. The truth is each one's own scatter."""
    noise = either(imnoise(cube, pbimage=gain), peer_of(cube, gain)["ecube"])

    def judge(ours: Images, peer: Images) -> Iterator[Difference]:
        pixels = np.where(peer["cube"].planes == 0, np.nan, peer["cube"].planes)[EDGES]
        ratios = [pixels / side["noise"].planes[EDGES] for side in (ours, peer)]
        mine, theirs = (rms(np.nanstd(ratio, axis=(1, 2)) - 1) for ratio in ratios)
        yield Difference("channels' scatter, over the peer's miss", mine / theirs, 1, f"{mine:.3f}, peer {theirs:.3f}")
        yield agrees("scatter over noise", rms(ratios[0]), 1)

    return Case(f"imnoise-{name}", {"noise": exportfits(noise), "cube": exportfits(cube)}, judge)


def map_case(name: str, cube: Step, gain: Step) -> Case:
    """The noise of a corrected image, with its primary beam and without."""

    def judge(ours: Images, _: Images) -> Iterator[Difference]:
        yield Difference("map without its beam, rms", rms(ours["mapped"].planes / ours["known"].planes - 1), 0.07)

    noises = {"mapped": imnoise(cube), "known": imnoise(cube, pbimage=gain)}
    return Case(f"imnoise-map-{name}", {key: exportfits(either(one, cube)) for key, one in noises.items()}, judge)


def peer_of(cube: Step, gain: Step | None, **parameters: object) -> Step:
    return maskmoment(cube, **({"gain": gain} if gain else {}), **parameters)


def mask_case(name: str, cube: Step, gain: Step | None, ours: dict, theirs: dict, shares_noise: bool = False) -> Case:
    """The flux in the masks must agree. With the peer's noise and defaults, so must each voxel."""
    peer = peer_of(cube, gain, **theirs)
    noise = {"noise": from_casa(peer["ecube"], "readImage")} if shares_noise else {}
    image = from_casa(cube, "readImage") if shares_noise else cube
    mask = either(signal_mask(image, mode="signal", **noise, **ours), peer["mask"])

    def judge(mine: Images, other: Images) -> Iterator[Difference]:
        masks = [np.nan_to_num(side["mask"].planes) > 0 for side in (mine, other)]
        yield agrees("flux in the mask", *(np.nansum(other["cube"].planes[one]) for one in masks))
        if shares_noise and not theirs:
            yield Difference("voxels that differ", int((masks[0] != masks[1]).sum()), 0, f"of {masks[1].sum()}")

    return Case(f"signal-mask-{name}", {"mask": exportfits(mask), "cube": exportfits(cube)}, judge)


TWO = {"snr_hi_minch": 2, "snr_lo_minch": 2}
PISCO, PB = (read_image(f"fits/Pisco.cii.455kms.{kind}.fits") for kind in ("image.pbcor", "pb"))

CASES = [
    noise_case("spiral", SPIRAL, GAIN),
    map_case("spiral", SPIRAL, GAIN),
    map_case("pisco", PISCO, PB),
    mask_case("exact-spiral", SPIRAL, GAIN, {"minchans": 1}, {}, shares_noise=True),
    mask_case("exact-galaxy", GALAXY, None, {"minchans": 1}, {}, shares_noise=True),
    mask_case("default", SPIRAL, GAIN, {}, TWO),
    # maskmoment smooths to a beam of 10 arcsec, from 7.
    mask_case("smoothed", SPIRAL, GAIN, {"smooth": "7.141arcsec"}, TWO | {"fwhm": 10}, shares_noise=True),
]
