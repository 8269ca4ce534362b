"""Checks the benchmark's exports before their time is believed. Exits with 1 if a difference exceeds its tolerance.

    casa-python bench_check.py FOLDER casa PREFIX    against CASA's PREFIX.pbcor.fits and PREFIX.mom0.fits
    casa-python bench_check.py FOLDER sky VIS        against the line flux that the set was simulated with
    casa-python bench_check.py FOLDER cube PREFIX:JY against PREFIX.pbcor.fits, cleaned to that threshold
    casa-python bench_check.py FOLDER detail VIS     against the simulated line's small-scale structure
    casa-python bench_check.py FOLDER psf IMAGE      against the beams of CASA's PSF
    casa-python bench_check.py FOLDER smaller FITS   against moment 0 of the same data in a smaller image
    casa-python bench_check.py FOLDER rows PREFIX    against the visibilities of PREFIX.ms or PREFIX.uvfits
    casa-python bench_check.py FOLDER moments PREFIX against CASA's maps of the same cube
    casa-python bench_check.py FOLDER statistics PREFIX   against CASA's imstat of the same cube
    casa-python bench_check.py FOLDER selfcal PREFIX against the images of the same rounds of self-calibration in CASA
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from harness.compare import Difference, beams, inner, labels, rms, sky, spectral_axis
from harness.deep import line_blobs, painted
from harness.dynamic_range import distances, dynamic_range, flux
from harness.fits_image import read_image
from harness.visibilities import read_set, set_differences


def against_casa(folder: Path, prefix: str) -> Iterator[Difference]:
    ours, casa = read_image(folder / "pbcor.fits"), read_image(Path(f"{prefix}.pbcor.fits"))
    yield from (labels(ours, casa), sky(ours, casa), *spectral_axis(ours, casa), beams(ours, casa))
    maps = (folder / "mom0.fits", Path(f"{prefix}.mom0.fits"))
    mine, theirs = (np.nan_to_num(read_image(path).planes) for path in maps)
    yield Difference("moment 0, of its peak", float(np.abs(mine - theirs).max() / theirs.max()), 0.03)


def against_sky(folder: Path, vis: str) -> Iterator[Difference]:
    """The cube is summed over the disk. Its residuals are in the dirty beam's units, which the tolerance allows for."""
    line = json.loads(Path(f"{vis}.json").read_text())["line"]
    cube = read_image(folder / "pbcor.fits")
    cell = abs(cube.header["CDELT1"]) * 3600
    offsets = (np.arange(cube.planes.shape[-1]) - cube.header["CRPIX1"] + 1) * cell
    disk = np.hypot(*np.meshgrid(offsets, offsets)) < 1 + np.hypot(line["east"], line["north"]).max()
    step = cube.header["CDELT3"] / cube.header["RESTFRQ"] * -299_792.458
    first = (1 - cube.header["CRVAL3"] / cube.header["RESTFRQ"]) * 299_792.458
    velocities = first + step * (np.arange(len(cube.planes)) - cube.header["CRPIX3"] + 1)
    near = np.abs(velocities - 5) < 12
    areas = np.pi * cube.beams[near, 0] * cube.beams[near, 1] / (4 * np.log(2)) / cell**2
    flux = (cube.planes[near][:, disk].sum(axis=1) / areas).sum() * abs(step)
    truth = np.sum(line["flux"]) * line["sigma_kms"] * np.sqrt(2 * np.pi)
    yield Difference("line flux, of the true one", float(abs(flux / truth - 1)), 0.03)


def against_cube(folder: Path, reference: str) -> Iterator[Difference]:
    """For the cleans whose path differs most from CASA's. Their threshold, in Jy, follows the prefix and a colon."""
    prefix, threshold = reference.rsplit(":", 1)
    ours, casa = read_image(folder / "pbcor.fits"), read_image(Path(f"{prefix}.pbcor.fits"))
    yield from (labels(ours, casa), sky(ours, casa), *spectral_axis(ours, casa), beams(ours, casa))
    yield Difference("rms difference, in thresholds", rms(inner(ours.planes - casa.planes)) / float(threshold), 0.2)


def against_detail(folder: Path, vis: str) -> Iterator[Difference]:
    """For a disk too large for the array to see all its flux: the strength of what is under a few beams across."""
    truth = json.loads(Path(f"{vis}.json").read_text())
    cube = read_image(folder / "pbcor.fits")
    beam, line = np.median(cube.beams, axis=0), truth["line"]
    step = abs(cube.header["CDELT3"]) / cube.header["RESTFRQ"] * 299_792.458
    true = painted(cube, truth, line_blobs(line, line["sigma_kms"] * np.sqrt(2 * np.pi)), beam)
    width = beam[0] / abs(cube.header["CDELT1"] * 3600)
    ours, true = (plane - gaussian_filter(plane, width) for plane in (np.nansum(cube.planes, axis=0) * step, true))
    yield Difference("detail, of the true strength", float(abs((ours * true).sum() / (true**2).sum() - 1)), 0.05)


def against_psf(folder: Path, psf: str) -> Iterator[Difference]:
    """For a clean that CASA did not finish: its beams, which it had by then."""
    from casatools import image

    tool = image()
    tool.open(psf)
    ours = read_image(folder / "pbcor.fits").beams[:, :2]
    beams = [tool.restoringbeam(plane, 0) for plane in range(len(ours))]
    theirs = [[beam[axis]["value"] for axis in ("major", "minor")] for beam in beams]
    yield Difference("beam axes, relative", float(np.abs(ours / theirs - 1).max()), 0.01)


def against_smaller(folder: Path, path: str) -> Iterator[Difference]:
    """For a plane too large for CASA here: moment 0 against that of a smaller image, over the latter's middle."""
    large, small = (np.nan_to_num(read_image(Path(file)).planes[0]) for file in (folder / "mom0.fits", path))
    ours, theirs = (plane[len(plane) // 2 - 256:len(plane) // 2 + 256, len(plane) // 2 - 256:len(plane) // 2 + 256]
                    for plane in (large, small))
    yield Difference("moment 0, of its peak", float(np.abs(ours - theirs).max() / theirs.max()), 0.02)


def against_rows(folder: Path, prefix: str) -> Iterator[Difference]:
    ours, casa = folder / "out.ms", Path(f"{prefix}.ms")
    left_out: tuple[str, ...] = ()
    if not ours.exists():
        from casatasks import importuvfits

        # CASA's UVFITS has coarser times, and weights divided by the channels. uvfits.py holds ours to the input's.
        left_out = ("TIME", "WEIGHT", "SIGMA", "unflagged weights")
        os.chdir(folder)
        casa = folder / "casa.ms"
        importuvfits("out.uvfits", str(ours))
        importuvfits(f"{prefix}.uvfits", str(casa))
    differences = [one for one in set_differences(read_set(ours), read_set(casa)) if not one.what.startswith(left_out)]
    failed = [one for one in differences if not one.passed]
    yield from failed or [max((one for one in differences if "data" in one.what), key=lambda one: one.value)]


def against_moments(folder: Path, prefix: str) -> Iterator[Difference]:
    for name in ("mom0", "mom1", "mom2"):
        ours, casa = (read_image(path).planes for path in (folder / f"{name}.fits", Path(f"{prefix}.{name}.fits")))
        worst = np.abs(np.nan_to_num(ours) - np.nan_to_num(casa)).max() / np.nanmax(np.abs(casa))
        yield Difference(f"{name}, of its peak", float(worst), 1e-5)


def against_statistics(folder: Path, prefix: str) -> Iterator[Difference]:
    ours, casa = (json.loads(path.read_text()) for path in (folder / "statistics.json", Path(f"{prefix}.found.json")))
    names = ("npts", "min", "max", "sum", "rms", "sigma", "median", "medabsdevmed", "q1", "q3")
    yield Difference("figures, relative", max(abs(ours[name] / casa[name][0] - 1) for name in names), 1e-5)


def against_selfcal(folder: Path, prefix: str) -> Iterator[Difference]:
    rounds = [(read_image(folder / f"selfcal.{name}.fits"), read_image(Path(f"{prefix}.{name}.fits")))
              for name in ("p0", "p1", "p2", "p3", "ap")]
    worst = max(np.nanmax(np.abs(inner(ours.planes - casa.planes))) / np.nanmax(casa.planes) for ours, casa in rounds)
    yield Difference("any round's image, of its peak", float(worst), 0.02)
    ours, casa = rounds[-1]
    yield from (sky(ours, casa), beams(ours, casa))
    yield Difference("dynamic range, short of CASA's", 1 - dynamic_range(ours) / dynamic_range(casa), 0.1)
    mine, theirs = (flux(image, distances(image) < 3) for image in (ours, casa))
    yield Difference("flux, relative", abs(mine / theirs - 1), 0.01)


def main() -> None:
    folder, kind, reference = sys.argv[1:]
    check = dict(casa=against_casa, sky=against_sky, psf=against_psf, smaller=against_smaller, rows=against_rows,
                 cube=against_cube, detail=against_detail, moments=against_moments,
                 statistics=against_statistics, selfcal=against_selfcal)[kind]
    differences = list(check(Path(folder), reference))
    print("; ".join(f"{one.what} {one.value:.2g} of {one.tolerance:g}" for one in differences))
    sys.exit(0 if all(one.passed for one in differences) else 1)


if __name__ == "__main__":
    main()
