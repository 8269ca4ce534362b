# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


@task
def specsmooth(
    image: Input,
    *,
    function: Text | None = "hanning",
    width: Number | None = 2,
    dmethod: Text | None = "copy",
    axis: Text | Number | None = -1,
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> Handle[Image]:
    """
    Smooths each spectrum with a boxcar or Hanning's window, and by default keeps only the independent channels.

    Parameters
    ----------
    function
        'hanning' (default) or 'boxcar'. Takes one of 'hanning', 'boxcar'.
    width
        A boxcar's width, in channels. Takes a whole number, at least 1.
    dmethod
        'copy' (default) keeps one channel of every `width`, or of two for Hanning; 'mean' their mean; '' all. Takes one
        of 'copy', 'mean', ''.
    axis
        Only `'spectral'`, or that axis's number in this image. Takes 'spectral', or that axis's number.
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
