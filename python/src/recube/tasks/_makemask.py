# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text
from .._image import Image


@task
def makemask(
    image: Input,
    *,
    mode: Text | None = "threshold",
    threshold: Text | Number | None = "",
    lowthreshold: Text | Number | None = "",
    minbeamfrac: Number | None = 0,
    minchans: Number | None = 1,
    dilate: Text | Number | None = 0,
    inpmask: Any = "",
    inpfreqs: Text | Number | List[Number] | None = "",
    outfreqs: Text | Number | List[Number] | None = "",
) -> Handle[Image]:
    """
    A clean mask on the grid of an image: 1 where to clean, and 0 elsewhere.

    Parameters
    ----------
    mode
        `'threshold'` draws a mask from the pixels; `'copy'` and `'expand'` put `inpmask` on their grid. Takes one of
        'threshold', 'copy', 'expand'.
    threshold
        Pixels above it are in the mask: a number in the image's unit, `'5mJy'`, or `'4sigma'` of the noise at each
        pixel. Takes a number, a quantity such as '5mJy', or a level such as '4sigma'.
    lowthreshold
        The mask grows, within each plane, through the pixels above this. Written as `threshold`. Default: no growing.
        Takes a number, a quantity such as '5mJy', or a level such as '4sigma'.
    minbeamfrac
        Islands above `threshold` that are smaller than this share of the beam's area are left out. Takes a number, at
        least 0.
    minchans
        A pixel must be above `threshold` in this many consecutive channels. Takes a whole number, at least 1.
    dilate
        Widens the mask by a radius: pixels, `'0.5arcsec'`, or `'0.5beam'` of the major axis. Takes a number of pixels,
        an angle such as '0.5arcsec', or a share of the beam such as '0.5beam'.
    inpmask
        For `'copy'` and `'expand'`: CRTF or DS9 text, a region or image file, an image, or a list of these. Takes a
        region such as 'circle[[120pix, 98pix], 2arcsec]', the path of a CRTF, DS9 or image file, an image such as
        cube.mask, or a list of these.
    inpfreqs
        For `'expand'`: the channels of `inpmask` to take, by number, frequency or radio velocity. Default: all. Takes
        channels such as [3, 4, 5] or '3~5', or a range such as '230.5GHz~230.6GHz' or '-2km/s~4km/s'.
    outfreqs
        For `'expand'`: the channels to fill, each from the nearest of `inpfreqs`. Default: all. Takes channels such as
        [3, 4, 5] or '3~5', or a range such as '230.5GHz~230.6GHz' or '-2km/s~4km/s'.
    """
