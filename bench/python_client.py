"""Times the Python package in the current folder, checks what it gets, and prints the figures as JSON."""

import itertools
import json
import os
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from astropy.io import fits

import recube as rc


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def rate(handle: rc.Handle[rc.Image], expected: Any) -> float:
    """In MB/s, from asking a computed image for its data to holding the array."""
    images = [handle.compute(progress=False) for _ in range(4)]
    np.testing.assert_array_equal(images.pop().data, expected)
    return expected.nbytes / 1e6 / median_seconds(lambda: images.pop().data, 3)


start_seconds = median_seconds(rc.param("start", 1).compute, 1)

line = rc.uvcontsub(rc.simulate(), fitspw="0:0~24;71~95", fitorder=1)
threshold = rc.param("threshold", "50mJy")
cube = rc.tclean(line, specmode="cube", imsize=1024, cell="0.03arcsec", niter=10_000, threshold=threshold)
peak = rc.imstat(cube.image).max
rc.run([peak, rc.exportfits(cube.pbcor, fitsimage="cube.fits", dropdeg=True)], progress=False)
peak.compute(set={"threshold": "60mJy"}, progress=False)
thresholds = itertools.cycle(["50mJy", "60mJy"])
pixels = fits.getdata("cube.fits").astype(np.float32)
image = cube.pbcor.compute()
doubled = 2 * pixels
inward_seconds = median_seconds(lambda: rc.fromArray(doubled, like=image).compute(), 1)
os.sync()

assert not any(count["computed"] for count in rc.run(peak).stages.values())
figures = {
    "startSeconds": start_seconds,
    "seconds": {
        "a cached number": median_seconds(peak.compute, 21),
        "one at an earlier threshold": median_seconds(lambda: peak.compute(set={"threshold": next(thresholds)}), 21),
        "a cached cube, before its pixels": median_seconds(cube.pbcor.compute, 21),
        "one of its 96 planes of 1024 pixels": median_seconds(lambda: image[48], 21),
    },
    "megabytesPerSecond": {
        "a clean's pbcor of 403 MB": rate(cube.pbcor, pixels),
        "its FITS file": rate(rc.readImage("cube.fits"), pixels),
        "an array in the cache": rate(rc.fromArray(doubled, like=image), doubled),
    },
    "inwardMegabytesPerSecond": doubled.nbytes / 1e6 / inward_seconds,
}
print(json.dumps(figures))
