"""Cases for the cleans whose path differs most from CASA's, and their errors against the simulated sky."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from harness.case import Case, Images, description
from harness.compare import LIGHT_SPEED, Difference, inner, rms
from harness.fits_image import FitsImage
from harness.inputs import locate
from harness.steps import Step, exportfits

REST_HZ = 230.538e9
FALL = 4 * np.log(2)


@cache
def sampled_frequencies(name: str) -> np.ndarray:
    """In LSRK, every channel of every scan of the target."""
    from simulate import lsrk_over_topo, read_cells  # It loads CASA, which takes seconds.

    path = str(locate(name))
    frequencies = read_cells(f"{path}/SPECTRAL_WINDOW", "CHAN_FREQ")
    columns = ("SCAN_NUMBER", "DATA_DESC_ID", "FIELD_ID", "TIME")
    scan, window, field, time = (np.array(read_cells(path, column)) for column in columns)
    kinds = set(zip(scan[field > 0], window[field > 0], strict=True))
    return np.concatenate([frequencies[w] * lsrk_over_topo(time[scan == s].mean()) for s, w in kinds])


def painted(image: FitsImage, truth: dict, blobs: list[tuple], beam: np.ndarray) -> np.ndarray:
    """A plane of Gaussians, each given by its offsets east and north, width and flux, as seen in a beam."""
    ra, dec = np.radians(image.wcs.celestial.wcs_pix2world(*np.indices(image.planes.shape[1:])[::-1], 0))
    ra, dec0 = ra - np.radians(truth["ra_deg"]), np.radians(truth["dec_deg"])
    east = np.degrees(np.cos(dec) * np.sin(ra)) * 3600
    north = np.degrees(np.sin(dec) * np.cos(dec0) - np.cos(dec) * np.sin(dec0) * np.cos(ra)) * 3600
    major, minor, angle = beam
    sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    plane = np.zeros(east.shape)
    for x, y, fwhm, flux in blobs:
        along, across = (east - x) * sine + (north - y) * cosine, (east - x) * cosine - (north - y) * sine
        long, short = np.hypot(major, fwhm), np.hypot(minor, fwhm)
        plane += flux * major * minor / (long * short) * np.exp(-FALL * ((along / long) ** 2 + (across / short) ** 2))
    return plane


def line_blobs(line: dict, shares: np.ndarray | float) -> list[tuple]:
    fluxes = shares * np.array(line["flux"])
    return [(line["east"][i], line["north"][i], line["fwhm"], fluxes[i]) for i in np.flatnonzero(fluxes > 1e-7)]


def true_planes(image: FitsImage, name: str, parts: tuple[str, ...]) -> np.ndarray:
    """The simulated sky in the image's own beams. A plane holds the mean of the line in the channels nearest to it."""
    truth = json.loads(Path(f"{locate(name)}.json").read_text())
    centres = image.wcs.spectral.wcs_pix2world(np.arange(len(image.planes)), 0)[0]
    planes = []
    for hz, beam in zip(centres, image.beams, strict=True):
        blobs = [
            (one["east"], one["north"], one["fwhm"], one["flux"] * (hz / REST_HZ) ** one["alpha"])
            for one in truth["continuum"] * ("continuum" in parts)
        ]
        if "line" in parts:
            line, sampled = truth["line"], sampled_frequencies(name)
            kms = LIGHT_SPEED / 1e3 * (1 - sampled[abs(sampled - hz) <= abs(image.header["CDELT3"]) / 2] / REST_HZ)
            shares = np.exp(-0.5 * ((kms - np.array(line["kms"])[:, None]) / line["sigma_kms"]) ** 2).mean(axis=1)
            blobs += line_blobs(line, shares)
        planes.append(painted(image, truth, blobs, beam))
    return np.array(planes)


def deep_case(name: str, cube: Step, sky: tuple[str, ...] = (), overlap: bool = False) -> Case:
    """`cube` is a tclean whose threshold is in mJy. A mosaic is compared where its primary beam is above a half.

    `sky` is a preset of simulate.py and what of it is left in the data, as in ("small", "line") or
    ("continuum", "continuum"): the error against that sky must be at most 3 % above CASA's.
    With `overlap`, the masks are compared too.
    """
    threshold = float(cube.parameters["threshold"].removesuffix("mJy")) / 1e3

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        def trusted(planes: np.ndarray) -> np.ndarray:
            is_mosaic = cube.parameters.get("gridder") == "mosaic"
            return np.where(casa["pb"].planes > 0.5, planes, np.nan) if is_mosaic else inner(planes)

        yield from description(ours["image"], casa["image"])
        errors = trusted(ours["image"].planes - casa["image"].planes) / threshold
        yield Difference("restored, rms in thresholds (deep)", rms(errors), 0.2)
        mine, theirs = (np.nansum(side["model"].planes) for side in (ours, casa))
        yield Difference("model flux, relative (deep)", abs(mine / theirs - 1), 0.02, f"{mine:.4f}, CASA {theirs:.4f}")
        if sky:
            true = true_planes(casa["image"], sky[0], sky[1:]) * casa["pb"].planes
            own = true_planes(ours["image"], sky[0], sky[1:]) * casa["pb"].planes
            mine, theirs = rms(trusted(ours["image"].planes - own)), rms(trusted(casa["image"].planes - true))
            note = f"{mine:.5g}, CASA {theirs:.5g} Jy"
            yield Difference("error against the sky, of CASA's", mine / theirs, 1.03, note)
        if overlap:
            mine, theirs = (side["mask"].planes > 0.5 for side in (ours, casa))
            shared = (mine & theirs).sum() / max((mine | theirs).sum(), 1)
            yield Difference("masks, 1 - their overlap", 1 - shared, 0.15, f"{mine.sum()}, CASA {theirs.sum()}")

    products = ("image", "model", "pb", *(["mask"] if overlap else []))
    return Case(name, {product: exportfits(cube[product]) for product in products}, judge)
