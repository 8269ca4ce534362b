# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text
from .._image import Image


class ImcontsubResult(Handle[Image]):
    continuum: Handle[Image]
    """
    The fit, as a cube.
    """


@task
def imcontsub(
    image: Input,
    *,
    fitorder: Number | None = 0,
    chans: Text | Number | None = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    stokes: Text | None = "",
) -> ImcontsubResult:
    """
    Fits a polynomial to each spectrum's line-free channels. It gives the line image, whose `.continuum` is the fit.

    Parameters
    ----------
    fitorder
        The order of the polynomial, up to 20. Takes a whole number from 0 to 20.
    chans
        The line-free channels, which are fitted: `'0~9;50~59'`. The result has all channels. Default: all. Takes a
        selection of channels, such as '20~110'.
    box
        The corners of one or more boxes, in pixels from 0: `'10,20,50,60'`. Default: the whole plane. Takes pixel
        corners, such as '10,20,50,60'.
    region
        CRTF or DS9 text, a file of either, or a list of these. Default: the whole image. Takes a region such as
        'circle[[120pix, 98pix], 2arcsec]', the path of a CRTF, DS9 or image file, an image such as cube.mask, or a list
        of these.
    stokes
        An image has one Stokes plane, which this may name. Takes the name of the image's Stokes plane.

    Returns
    -------
    continuum
        The fit, as a cube.
    """
