# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text


class SpecfitResult(Handle[dict[Any, Any]]):
    converged: Handle[Any]
    problem: Handle[Any]
    components: Handle[Any]
    continuum: Handle[Any]
    continuumError: Handle[Any]
    reducedChiSquared: Handle[Any]
    unit: Handle[Any]
    integralUnit: Handle[Any]
    spectrum: Handle[Any]


@task
def specfit(
    image: Input,
    *,
    ngauss: Number | None = 1,
    poly: Number | None = -1,
    multifit: Flag | None = False,
    function: Text | None = "mean",
    nsigma: Number | Text | None = "auto",
    noise: Any = "",
    minpts: Number | None = 1,
    pampest: Number | List[Number] | Text | None = "",
    pcenterest: Number | List[Number] | Text | None = "",
    pfwhmest: Number | List[Number] | Text | None = "",
    pfix: Text | List[Text] | None = "",
    goodamprange: Number | List[Number] | None = 0,
    goodcenterrange: Number | List[Number] | None = 0,
    goodfwhmrange: Number | List[Number] | None = 0,
    axis: Text | Number | None = "spectral",
    pfunc: Any = "",
    gmncomps: Any = 0,
    estimates: Any = "",
    wantreturn: Any = True,
    logresults: Any = True,
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> SpecfitResult:
    """
    Fits Gaussian lines and a baseline to a region's spectrum, or with `multifit` to every pixel's.

    Parameters
    ----------
    ngauss
        The most Gaussians to fit. Fewer come back if the others are not significant. Takes a whole number from 0 to 12.
    poly
        The order of a polynomial baseline that is fitted with them. Default: -1, for none. Takes a whole number up to
        10.
    multifit
        Whether to fit each pixel's spectrum and give maps, in place of the region's spectrum. Takes True or False.
    function
        The region's spectrum: the `'mean'` of its pixels (the default, as in CASA), or its `'flux density'`. Takes one
        of 'flux density', 'mean'.
    nsigma
        How significant each line must be. Default: `'auto'`, about 4, which noise passes in a few spectra of 1,000.
        Takes a number of sigma, or 'auto'.
    noise
        The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default:
        [measured](shared/noise.md). Takes a number, a quantity such as '2mJy/beam', a list with one for each channel,
        or an image.
    minpts
        A spectrum with fewer channels that are not blank is not fitted. Takes a whole number, at least 0.
    pampest
        With `pcenterest` and `pfwhmest`, a first guess of each line's amplitude, in the spectrum's unit. Default: its
        own guess. Takes a number, or a list with one for each line.
    pcenterest
        The first guess of each centre, in channels from the first that is fitted, as in CASA. Takes a number, or a list
        with one for each line.
    pfwhmest
        The first guess of each full width, in channels. Takes a number, or a list with one for each line.
    pfix
        What stays at its guess: any of `'p'` for the amplitude, `'c'` for the centre and `'f'` for the width. Takes
        text such as 'cf', or a list with one for each line.
    goodamprange
        A line whose amplitude is outside this range is no solution. Default: any. Takes two numbers, [low, high].
    goodcenterrange
        The same for its centre, in channels from the first that is fitted. Takes two numbers, [low, high].
    goodfwhmrange
        The same for its full width, in channels. Takes two numbers, [low, high].
    axis
        Only `'spectral'`, or that axis's number in this image. Takes 'spectral', or that axis's number.
    pfunc
        Only Gaussians are fitted. Takes only "" or "gaussian" or "g".
    gmncomps
        Multiplets are not fitted. Give each line its estimates, and hold what is known with pfix. Takes only 0.
    estimates
        Give the estimates as pampest, pcenterest and pfwhmest. Takes only "".
    wantreturn
        It always returns its result. Takes only True.
    logresults
        It keeps no log. Takes only True or False.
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
    Each field is a handle too: converged, problem, components, continuum, continuumError, reducedChiSquared, unit,
    integralUnit, spectrum.
    """
