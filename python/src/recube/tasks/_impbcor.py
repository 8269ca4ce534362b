# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


@task
def impbcor(
    image: Input,
    *,
    pbimage: Any,
    mode: Text | None = "divide",
    cutoff: Number | None = -1,
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> Handle[Image]:
    """
    An image divided by its primary beam, or multiplied by it.

    Parameters
    ----------
    pbimage
        The primary beam, on the image's grid. One plane serves every channel if it has no spectral axis, or by
        `stretch`. Takes an image of the primary beam.
    mode
        `'divide'` (the default) corrects an image, and `'multiply'` undoes that. Takes 'divide' or 'multiply'.
    cutoff
        Blanks pixels where the beam is below this when dividing, and above it when multiplying. Default: -1, for none.
        Takes a number.
    box
        The corners of one or more boxes, in pixels from 0: `'10,20,50,60'`. Default: the whole plane. Takes pixel
        corners, such as '10,20,50,60'.
    region
        CRTF or DS9 text, a file of either, or a list of these. Default: the whole image. Takes a region such as
        'circle[[120pix, 98pix], 2arcsec]', the path of a CRTF, DS9 or image file, an image such as cube.mask, or a list
        of these.
    chans
        Channels: `'20~110'`, `'0~9;50~59'`. Default: all. Takes a selection of channels, such as '20~110'.
    stokes
        An image has one Stokes plane, which this may name. Takes the name of the image's Stokes plane.
    mask
        An image on the same grid, or an expression such as `'IM0 > 0.01'`. Where it is zero or blank is left out. Takes
        an image, or an expression such as 'IM0 > 0.01'.
    stretch
        Whether a mask of one plane serves every channel. Takes True or False.
    """
