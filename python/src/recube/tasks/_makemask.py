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
    minchans: Number | None = 0,
    lowminchans: Number | None = 0,
    smooth: Text | Number | None = 0,
    smoothchans: Number | None = 1,
    noise: Any = "",
    dilate: Text | Number | None = 0,
    inpmask: Any = "",
    inpfreqs: Text | Number | List[Number] | None = "",
    outfreqs: Text | Number | List[Number] | None = "",
) -> Handle[Image]:
    """
    A mask on the grid of an image, for a clean or for moments=1 within it, and 0 elsewhere.

    Parameters
    ----------
    mode
        `'threshold'` draws a clean mask and `'signal'` a mask for moments; `'copy'` and `'expand'` put `inpmask` on the
        image's grid. Takes one of 'threshold', 'signal', 'copy', 'expand'.
    threshold
        Pixels above it are in the mask: a number in the image's unit, `'5mJy'`, or `'4sigma'` of the noise at each
        pixel. Default for `'signal'`: `'4sigma'`. Takes a number, a quantity such as '5mJy', or a level such as
        '4sigma'.
    lowthreshold
        The mask grows through the pixels above this: within each plane, and for `'signal'` between planes too. Default:
        no growing, or `'2sigma'` for `'signal'`. Takes a number, a quantity such as '5mJy', or a level such as
        '4sigma'.
    minbeamfrac
        Islands above `threshold` that are smaller than this share of the beam's area are left out. Takes a number, at
        least 0.
    minchans
        A pixel must be above `threshold` in this many consecutive channels. Default: 0, which is 1, or 2 for
        `'signal'`. Takes a whole number, at least 0.
    lowminchans
        For `'signal'`: the same for `lowthreshold`. Default: 0, which is `minchans`. Takes a whole number, at least 0.
    smooth
        First smooths each plane by a Gaussian of this full width: pixels, `'2arcsec'`, or `'1.5beam'` of the major
        axis. Takes a number of pixels, an angle such as '0.5arcsec', or a share of the beam such as '0.5beam'.
    smoothchans
        First smooths each spectrum by a boxcar of this many channels. Takes a whole number from 1 to 99.
    noise
        For levels in sigma: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). Takes
        a number, a quantity such as '2mJy/beam', a list with one for each channel, or an image.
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
