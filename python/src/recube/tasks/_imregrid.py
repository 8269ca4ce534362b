# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


@task
def imregrid(
    image: Input,
    *,
    template: Any,
    asvelocity: Flag | None = True,
    axes: Number | List[Number] | None = [-1],
    shape: Number | List[Number] | None = [-1],
    interpolation: Text | None = "auto",
    decimate: Number | None = 10,
    replicate: Flag | None = False,
) -> Handle[Image]:
    """
    An image on the pixels and channels of another, or in another frame.

    Parameters
    ----------
    template
        An image, the path of one, or a frame: `'ICRS'`, `'J2000'`, `'B1950'` or `'GALACTIC'`. Takes an image, the path
        of one, or a frame.
    asvelocity
        Whether channels are matched by velocity, each image with its own rest frequency, or by frequency. Takes True or
        False.
    axes
        By their numbers in the image, from 0. Default: the sky, and the channels if both images are cubes. Takes a list
        of axes, such as [0, 1].
    shape
        `[nx, ny]` or `[nx, ny, nchan]`, counted from the template's first pixel. Default: the template's. Takes a list
        of lengths, such as [256, 256, 40].
    interpolation
        `'auto'` (default) keeps peaks, averages into wider channels and keeps flux per pixel. Or CASA's `'nearest'`,
        `'linear'` or `'cubic'`. Takes one of 'auto', 'nearest', 'linear', 'cubic'.
    decimate
        0 works out every pixel's coordinates. Any other value interpolates them where that is good to 1e-7 pixels.
        Takes a whole number, at least 0.
    replicate
        Whether the image is stretched to fill the new shape, whatever its coordinates. Takes True or False.
    """
