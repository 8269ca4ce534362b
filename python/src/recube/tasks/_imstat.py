# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text


class ImstatResult(Handle[dict[Any, Any]]):
    flux: Handle[Any]
    fluxunit: Handle[Any]
    fluxnote: Handle[Any]
    unit: Handle[Any]
    blc: Handle[Any]
    trc: Handle[Any]
    blcf: Handle[Any]
    trcf: Handle[Any]
    minpos: Handle[Any]
    maxpos: Handle[Any]
    minposf: Handle[Any]
    maxposf: Handle[Any]
    max: Handle[Any]
    mean: Handle[Any]
    medabsdevmed: Handle[Any]
    median: Handle[Any]
    min: Handle[Any]
    noise: Handle[Any]
    npts: Handle[Any]
    q1: Handle[Any]
    q3: Handle[Any]
    quartile: Handle[Any]
    rms: Handle[Any]
    sigma: Handle[Any]
    sum: Handle[Any]
    sumsq: Handle[Any]


@task
def imstat(
    image: Input,
    *,
    axes: Text | Number | List[Text | Number] | None = -1,
    algorithm: Text | None = "classic",
    zscore: Number | None = -1,
    maxiter: Number | None = -1,
    fence: Number | None = -1,
    center: Text | None = "mean",
    lside: Flag | None = True,
    clmethod: Any = "auto",
    niter: Any = 3,
    listit: Any = True,
    verbose: Any = True,
    append: Any = True,
    logfile: Any = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> ImstatResult:
    """
    CASA's statistics of an image. Each is also a handle, such as `stats.rms`, which computes only what it needs.

    Parameters
    ----------
    axes
        The axes to take statistics over, by name or as imhead lists them, from 0. `[0, 1]` is by plane. Default: all.
        Takes a list of axes, such as [0, 1].
    algorithm
        Which pixels count: 'classic' (all; the default), 'chauvenet', 'hinges-fences' or 'fit-half'. Takes one of
        'classic', 'chauvenet', 'hinges-fences', 'fit-half'.
    zscore
        chauvenet: the standard deviations beyond which pixels are dropped. Default: -1, for Chauvenet's criterion.
        Takes a number.
    maxiter
        chauvenet: the most rounds of dropping after the first. Default: -1, until no more are dropped. Takes a whole
        number.
    fence
        hinges-fences: how far beyond the quartiles pixels count, in units of q3 - q1. Default: -1, without limit. Takes
        a number.
    center
        fit-half: what pixels are mirrored about: 'mean' (the default), 'median' or 'zero'. Takes one of 'mean',
        'median', 'zero'.
    lside
        fit-half: whether the pixels below the centre are the ones kept. Takes True or False.
    clmethod
        Of no effect: CASA's methods all give the same classic figures. Takes only "auto" or "tiled" or "framework".
    niter
        For biweight, which is not offered. Takes only 3.
    listit
        Of no effect: it concerns CASA's log. Takes only True or False.
    verbose
        Of no effect: it concerns CASA's log. Takes only True or False.
    append
        Of no effect: it concerns CASA's log. Takes only True or False.
    logfile
        Only `''`: imstat writes no log. Pass its result to exportjson. Takes only "".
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

    Returns
    -------
    Each field is a handle too: flux, fluxunit, fluxnote, unit, blc, trc, blcf, trcf, minpos, maxpos, minposf, maxposf,
    max, mean, medabsdevmed, median, min, noise, npts, q1, q3, quartile, rms, sigma, sum, sumsq.
    """
