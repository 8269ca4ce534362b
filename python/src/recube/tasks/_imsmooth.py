# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Record, Text
from .._image import Image


@task
def imsmooth(
    image: Input,
    *,
    kernel: Text | None = "gauss",
    major: Text | Number | Record | None = "",
    minor: Text | Number | Record | None = "",
    pa: Text | Number | Record | None = "",
    beam: Text | Record | None = "",
    targetres: Flag | None = False,
    kimage: Any = "",
    scale: Number | None = -1,
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> Handle[Image]:
    """
    Convolves each plane with a Gaussian, a box or an image, or brings every plane to one beam.

    Parameters
    ----------
    kernel
        'gauss' (default), 'boxcar', 'commonbeam' or 'image', or the start of one. Takes 'gauss', 'boxcar', 'commonbeam'
        or 'image'.
    major
        A Gaussian's full width at half maximum, or a box's height: `'2arcsec'`, `'4pix'`. A number is in arcsec. Takes
        a width such as '1.5arcsec' or '4pix'.
    minor
        A Gaussian's lesser width, or a box's width along x. Takes a width such as '1.5arcsec' or '4pix'.
    pa
        The major axis's angle east of north. A number is in degrees. A round Gaussian needs none. Takes an angle such
        as '30deg'.
    beam
        `{'major': ..., 'minor': ..., 'pa': ...}`, in place of those three. Takes a beam such as {'major': '2arcsec',
        'minor': '1arcsec', 'pa': '30deg'}.
    targetres
        Whether the Gaussian is the beam to reach, rather than the kernel. Takes True or False.
    kimage
        The kernel, for `kernel='image'`: one plane, centred on the pixel (nx / 2, ny / 2). Takes an image.
    scale
        Multiplies `kimage`. Default: -1, which scales it to keep the flux. Takes a number.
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
