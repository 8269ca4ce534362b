# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


@task
def impv(
    image: Input,
    *,
    mode: Text | None = "",
    start: Text | List[Text | Number] | None = "",
    end: Text | List[Text | Number] | None = "",
    center: Text | List[Text | Number] | None = "",
    length: Text | Number | None = "",
    pa: Text | None = "",
    width: Text | Number | None = 1,
    unit: Text | None = "arcsec",
    interpolation: Text | None = "auto",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> Handle[Image]:
    """
    A position-velocity diagram: the spectra of a cube along a line on the sky.

    Parameters
    ----------
    mode
        `'coords'` takes `start` and `end`; `'length'` takes `center`, `length` and `pa`. Default: whichever are given.
        Takes 'coords' or 'length'.
    start
        The end with negative offsets: `[x, y]` in pixels from 0, `['11h01m51.8s', '-34d42m17s']`, or `'ICRS 165.4deg
        -34.7deg'`. Takes a pixel such as [20, 35], or a direction such as ['11h01m51.8s', '-34d42m17s'].
    end
        The end with positive offsets, written like `start`. Takes a pixel such as [20, 35], or a direction such as
        ['11h01m51.8s', '-34d42m17s'].
    center
        The middle of the slice, written like `start`. Takes a pixel such as [20, 35], or a direction such as
        ['11h01m51.8s', '-34d42m17s'].
    length
        The whole length, in pixels or as an angle. Takes a number of pixels, or an angle such as '2arcsec'.
    pa
        The angle, east of north, at which the start lies from the center: `'45deg'`. Takes an angle with its unit, such
        as '45deg'.
    width
        What is averaged across the slice: an odd number of pixels, or an angle, which is rounded up to one. Takes a
        number of pixels, or an angle such as '2arcsec'.
    unit
        The unit of the offset axis. Takes one of 'arcsec', 'arcmin', 'deg', 'rad', 'mas'.
    interpolation
        `'auto'` (default) keeps the peak of a source between pixels. `'cubic'` is CASA's. Takes one of 'auto', 'cubic'.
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
