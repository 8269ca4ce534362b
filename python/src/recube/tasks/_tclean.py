# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Record, Text
from .._image import Image


class TcleanResultImage(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]


class TcleanResultResidual(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]


class TcleanResultModel(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]


class TcleanResultPsf(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]
    tt4: Handle[Image]
    tt5: Handle[Image]
    tt6: Handle[Image]


class TcleanResultPb(Handle[Image]):
    tt0: Handle[Image]


class TcleanResultPbcor(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]


class TcleanResultSumwt(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]
    tt4: Handle[Image]
    tt5: Handle[Image]
    tt6: Handle[Image]


class TcleanResultDirty(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]


class TcleanResult(Handle[dict[Any, Any]]):
    image: TcleanResultImage
    """
    The restored image, in Jy/beam.
    """
    residual: TcleanResultResidual
    """
    The dirty image less the model's, in Jy/beam.
    """
    model: TcleanResultModel
    """
    The clean components, in Jy/pixel.
    """
    psf: TcleanResultPsf
    """
    The point-spread function, or dirty beam.
    """
    pb: TcleanResultPb
    """
    The primary beam.
    """
    pbcor: TcleanResultPbcor
    """
    The restored image divided by the primary beam.
    """
    mask: Handle[Image]
    """
    1 where components may be taken.
    """
    sumwt: TcleanResultSumwt
    """
    The sum of the imaging weights of each plane.
    """
    weight: Handle[Image]
    """
    Of a mosaic alone: the mean, by weight, of the squares of its pointings' primary beams.
    """
    dirty: TcleanResultDirty
    """
    The image before any cleaning.
    """
    summary: Handle[dict[Any, Any]]
    """
    Why the clean stopped, and how far each plane got.
    """
    alpha: Handle[Image]
    """
    The sky's spectral index, `pbcor.tt1 / pbcor.tt0`. It needs `deconvolver='mtmfs'` with two terms or more.
    """
    alphaError: Handle[Image]
    """
    Its error, as the residuals suggest it.
    """
    beta: Handle[Image]
    """
    The spectral curvature. It needs three terms or more.
    """


@task
def tclean(
    vis: Input,
    *,
    name: Text | None = "",
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | Record | None = "",
    scan: Text | Number | List[Text | Number] | None = "",
    intent: Text | Number | List[Text | Number] | None = "",
    antenna: Text | Number | List[Text | Number] | None = "",
    timerange: Text | Number | List[Text | Number] | None = "",
    uvrange: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    array: Text | Number | List[Text | Number] | None = "",
    datacolumn: Text | None = "corrected",
    imsize: Number | List[Number] | None = 100,
    cell: Text | Number | List[Text | Number] | None = "1arcsec",
    phasecenter: Text | Number | None = "",
    stokes: Text | None = "I",
    projection: Any = "SIN",
    specmode: Text | None = "mfs",
    start: Text | Number | None = "",
    width: Text | Number | None = "",
    nchan: Number | None = -1,
    outframe: Text | None = "LSRK",
    veltype: Text | None = "radio",
    restfreq: Text | Number | List[Text | Number] | None = "",
    reffreq: Text | Number | List[Text | Number] | None = "",
    interpolation: Text | None = "sinc",
    pblimit: Number | None = 0.2,
    pbcor: Any = False,
    psfcutoff: Number | None = 0.35,
    gridder: Text | None = "",
    mosweight: Flag | None = True,
    normtype: Any = "flatnoise",
    psfphasecenter: Any = "",
    conjbeams: Any = False,
    vptable: Any = "",
    epsilon: Number | None = 0.0001,
    usepointing: Any = False,
    wprojplanes: Number | None = 1,
    facets: Any = 1,
    weighting: Text | None = "natural",
    robust: Number | None = 0.5,
    noise: Text | None = "1Jy",
    npixels: Number | None = 0,
    perchanweightdensity: Flag | None = True,
    uvtaper: Text | Number | List[Text | Number] | None = [],
    restoringbeam: Text | Number | List[Text | Number] | None = "",
    deconvolver: Text | None = "hogbom",
    scales: List[Number] | None = [],
    smallscalebias: Number | None = 0,
    nterms: Number | None = 2,
    niter: Number | None = 0,
    gain: Number | None = 0.1,
    threshold: Text | Number | None = 0,
    nmajor: Number | None = -1,
    cycleniter: Number | None = -1,
    cyclefactor: Number | None = 1,
    minpsffraction: Number | None = 0.05,
    maxpsffraction: Number | None = 0.8,
    interactive: Any = False,
    calcpsf: Any = True,
    calcres: Any = True,
    restart: Any = True,
    parallel: Any = True,
    chanchunks: Number | None = 1,
    restoration: Any = True,
    fullsummary: Any = True,
    savemodel: Text | None = "none",
    selectdata: Any = True,
    startmodel: Any = "",
    mask: Any = "",
    usemask: Text | None = "user",
    pbmask: Number | None = 0,
    nsigma: Number | None = 0,
    automask: Text | None = "casa",
    sidelobethreshold: Number | None = None,
    noisethreshold: Number | None = None,
    lownoisethreshold: Number | None = None,
    negativethreshold: Number | None = None,
    smoothfactor: Number | None = None,
    minbeamfrac: Number | None = None,
    cutthreshold: Number | None = None,
    growiterations: Number | None = None,
    dogrowprune: Flag | None = None,
    minpercentchange: Number | None = None,
    fastnoise: Flag | None = None,
    verbose: Flag | None = False,
) -> TcleanResult:
    """
    Images and cleans visibilities, with the parameters of CASA's tclean.

    Parameters
    ----------
    name
        What warnings, the page and the report call this clean. It changes no result. Default: the name of its first
        export. Takes one line of text, such as 'CO 2-1'.
    field
        Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. Takes text such as 'Z_CMa', or a list
        with one for each file.
    spw
        Windows and their channels, such as `'0,1:10~50'`, or the result of `readContDat` or `findContinuum`. Default:
        all. Takes text such as '0:10~50,1', or a list with one for each file, or the result of readContDat.
    scan
        Scan numbers: `'4,8~12'`. Default: all. Takes text such as '4,8~12', or a list with one for each file.
    intent
        Intents: `'*TARGET*'`. Default: all. Takes text such as '*TARGET*', or a list with one for each file.
    antenna
        Baselines: `'DA41'`, `'DA41&DV*'`, `'!DV03'`, `'*&&&'`. Default: all. Takes text such as 'DA41&DV*', or a list
        with one for each file.
    timerange
        UTC times: `'09:14:00~09:54:00'`, `'>2022/01/21/09:14:00'`. Default: all. Takes text such as
        '09:14:00~09:54:00', or a list with one for each file.
    uvrange
        Distances in the uv plane, in metres unless a unit is given: `'10~300m'`, `'<50klambda'`. Default: all. Takes
        text such as '10~300m', or a list with one for each file.
    observation
        Observation ids: `'0,2~3'`. Default: all. Takes text such as '0,2~3', or a list with one for each file.
    array
        Subarray ids: `'0'`. Default: all. Takes text such as '0', or a list with one for each file.
    datacolumn
        The column to image. Default: `'corrected'`, or DATA if there is none. Takes one of 'corrected', 'data', ''.
    imsize
        Pixels: one number, or `[nx, ny]`. At most 8192 x 8192. Takes a number of pixels, or two: [nx, ny].
    cell
        The size of a pixel: one angle, or `[x, y]`. Takes an angle such as '0.1arcsec', or two: [x, y].
    phasecenter
        A direction, a field id, or `'TRACKFIELD'` to follow the field's ephemeris. Default: that of the first selected
        field. Takes a field id, 'TRACKFIELD', or a direction such as 'J2000 03:31:24.6 -27.50.42.6'.
    stokes
        `'I'` (the default), one hand, or `'pseudoI'`, which also uses a hand whose partner is flagged. Takes one of
        'I', 'pseudoI', 'XX', 'YY', 'RR', 'LL'.
    projection
        Only `'SIN'`. Takes only "SIN".
    specmode
        `'mfs'` (the default) makes one plane, `'cube'` a cube in `outframe`, `'cubedata'` one in the data's own frame,
        and `'cubesource'` one in the frame of the body that `phasecenter='TRACKFIELD'` follows. Takes one of 'mfs',
        'cube', 'cubedata', 'cubesource'.
    start
        The first plane: a channel number, a frequency or a velocity. Default: the first selected channel. Takes a
        channel number, a frequency or a velocity such as '-20km/s'.
    width
        The step between planes, of either sign, in the units of `start`. Default: one channel. Takes a channel number,
        a frequency or a velocity such as '-20km/s'.
    nchan
        The number of planes. Default: -1, all that the data span. Takes a number of channels, or -1 for all.
    outframe
        The frame of a cube's frequencies. Default: `'LSRK'`. A `'cubesource'` cube is always in the body's frame, which
        CASA calls `'REST'`. Takes one of 'LSRK', 'BARY', 'TOPO', 'GEO', 'LSRD', 'REST', ''.
    veltype
        The convention of velocities in `start` and `width`. Takes one of 'radio', 'optical'.
    restfreq
        The frequency of zero velocity. Default: the one in the file, or else the middle of the selected band. Takes a
        frequency such as '230.538GHz'.
    reffreq
        The frequency that an `'mfs'` image is labelled with. Default: the middle of the band. Takes a frequency such as
        '230.538GHz'.
    interpolation
        How data channels are brought to the planes. `'sinc'`, the default, keeps a line's peak and uses every channel;
        the others are CASA's. Takes one of 'sinc', 'linear', 'nearest', 'cubic'.
    pblimit
        Pixels where the primary beam is at or below this are blank. If negative, only in `pb` and `pbcor`. Takes a
        number from -1 to 1.
    pbcor
        Either value will do: `.pbcor` is always there, and costs nothing until it is used. Takes only False or True.
    psfcutoff
        The level of the PSF above which the beam is fitted. Takes a number from 0.01 to 0.99.
    gridder
        `'standard'` for one pointing, or `'mosaic'`, which gives each pointing and size of dish its own primary beam.
        Either corrects the w term where it matters. `'wproject'` and `'widefield'` are `'standard'` with it always
        corrected. Default: a mosaic if the selected data's beams differ by over 0.5 %. Takes one of 'standard',
        'gridft', 'ft', 'mosaic', 'mosaicft', 'wproject', 'widefield', ''.
    mosweight
        Whether each field of each file of a mosaic has its own density of weight. Takes True or False.
    normtype
        recube cleans mosaics with flat noise. For true fluxes, use .pbcor. Takes only "flatnoise".
    psfphasecenter
        recube takes a mosaic's PSF at its centre or, if no pointing is there, at the nearest one. Takes only "".
    conjbeams
        recube has no conjugate beams. Takes only False.
    vptable
        recube has only its own models of primary beams. Takes only "".
    epsilon
        The accuracy of the gridding, as a fraction of the peak, from 1e-5 to 1e-2. Default: 1e-4. Takes a number from
        0.00001 to 0.01.
    usepointing
        recube takes each field's direction as its pointing, and does not read POINTING. Takes only False.
    wprojplanes
        -1, or any number above 1, forces the correction of the w term, with any gridder. `epsilon` then sets how many
        layers it takes. Default: 1, which corrects it where it would lower a peak by over 0.5 %. Takes -1, or a whole
        number from 1.
    facets
        recube corrects the w term over the whole image, and needs no facets. Takes only 1.
    weighting
        How samples are weighted by their place in the uv plane. Takes one of 'natural', 'uniform', 'superuniform',
        'briggs', 'briggsbwtaper', 'briggsabs', 'radial'.
    robust
        For Briggs weights: -2 is near uniform and 2 near natural. With `'briggsabs'`, 0 is natural. Takes a number from
        -2 to 2.
    noise
        For `'briggsabs'`: the noise of one visibility. Takes a quantity with its unit, such as '1Jy'.
    npixels
        The density of weight is summed over this many uv cells each way. Default: 0, which for `'superuniform'` means
        3. Takes a whole number from 0 to 100.
    perchanweightdensity
        Whether each plane of a cube has its own density of weight. Takes True or False.
    uvtaper
        A Gaussian taper: one width, or `[major, minor, position angle]`. An angle is a full width at half maximum on
        the sky, and a number of wavelengths is a half width in the uv plane. Default: none. Takes a width such as
        '0.5arcsec' or '200klambda', or [major, minor, position angle].
    restoringbeam
        One beam for all planes: `'common'`, a full width at half maximum, or `[major, minor, position angle]`.
        `'common-trimmed'` blanks the planes whose beams would inflate the common one. Default: each plane's own. Takes
        'common', 'common-trimmed', a width such as '0.5arcsec', or [major, minor, position angle].
    deconvolver
        The minor cycle's algorithm: `'hogbom'` (the default), `'clark'`, `'multiscale'` or `'mtmfs'`. Takes one of
        'hogbom', 'clark', 'multiscale', 'mtmfs'.
    scales
        For `'multiscale'` and `'mtmfs'`: the components' radii in pixels, 0 being a point. Default: `[]`, points alone.
        Takes a list of radii in pixels, such as [0, 5, 15].
    smallscalebias
        From -1 to 1; above 0 it favours the smaller scales. Takes a number from -1 to 1.
    nterms
        For `'mtmfs'`: the number of Taylor terms, at most 4. Takes a whole number from 1 to 4.
    niter
        The most components to take, over the whole cube. Default: 0, no clean. Takes a whole number, at least 0.
    gain
        The part of the peak that each component takes. Takes a number from 0.000001 to 1.
    threshold
        Where the clean stops: `'5mJy'`, or a number of Jy. Takes a flux density such as '5mJy', or a number of Jy.
    nmajor
        The most cycles of any plane. Default: -1, no limit. Takes a whole number, at least -1.
    cycleniter
        The most components in one cycle of one plane. Default: -1, no limit. Takes a whole number, at least -1.
    cyclefactor
        A cycle stops at the plane's peak times its sidelobe level times this. Takes a number, at least 0.
    minpsffraction
        The least part of its peak at which a cycle stops. Takes a number from 0 to 1.
    maxpsffraction
        The greatest part of its peak at which a cycle stops. Takes a number from 0 to 1.
    interactive
        Only `False`: there is no interactive clean. Takes only False or 0.
    calcpsf
        No effect: the cache reuses a PSF that still holds. Takes only True or False.
    calcres
        No effect: the cache reuses a residual that still holds. Takes only True or False.
    restart
        No effect: the cache reuses the cycles that still hold. Takes only True or False.
    parallel
        No effect: work is always divided to fit the machine. Takes only True or False.
    chanchunks
        It has no effect: work is always divided to fit the memory. Takes a whole number, at least -1.
    restoration
        No effect: every product is there, and costs nothing until it is used. Takes only True or False.
    fullsummary
        No effect: `.summary` always lists every plane. Takes only True or False.
    savemodel
        No effect: the input is never written to, and the model is `.model`. Takes one of 'none', 'virtual',
        'modelcolumn'.
    selectdata
        Only `True`. To take all the data, leave out the selection parameters. Takes only True.
    startmodel
        The model that the clean starts from, in Jy/pixel: an image or a path, or a list of them by Taylor term.
        Default: `''`, none. Takes an image in Jy/pixel such as cube.model, the path of one, or a list with one for each
        Taylor term.
    mask
        Where to clean: CRTF text, a CRTF, DS9 or image file, an image, or a list of these. Default: `''`, everywhere.
        Takes a region such as 'circle[[120pix, 98pix], 2arcsec]', the path of a CRTF, DS9 or image file, an image such
        as cube.mask, or a list of these.
    usemask
        `'user'` takes `mask`, `'pb'` the primary beam above `pbmask`; `'auto-multithresh'` draws its own. Takes one of
        'user', 'pb', 'auto-multithresh'.
    pbmask
        The level of the primary beam below which nothing is cleaned. Default: 0, which means 0.2 unless `usemask` is
        `'user'`. Takes a number from 0 to 1.
    nsigma
        A plane's clean also stops at this many times its own noise. Default: 0, never. Takes a number, at least 0.
    automask
        Where the settings of `'auto-multithresh'` that are not given come from. `'pipeline'` takes the ALMA pipeline's
        for the array, and the others name one of those. Default: `'casa'`, the defaults below. Takes one of 'casa',
        'pipeline', '12m-short', '12m-medium', '12m-long', '7m', '12m+7m'.
    sidelobethreshold
        Peaks are masked above this many times the largest sidelobe. Default: 3. Takes a number, at least 0.
    noisethreshold
        Peaks are masked above this many times the noise. Default: 5. Takes a number, at least 0.
    lownoisethreshold
        The mask grows down to this many times the noise. Default: 1.5. Takes a number, at least 0.
    negativethreshold
        Negative features deeper than this many times the noise are masked. Default: 0, none. Takes a number, at least
        0.
    smoothfactor
        The width of the Gaussian that smooths the mask, in beams, at most 100. Default: 1. Takes a number from 0 to
        100.
    minbeamfrac
        Regions smaller than this part of the beam's area are left out. Default: 0.3. Takes a number, at least 0.
    cutthreshold
        The smoothed mask is cut at this part of its peak. Default: 0.01. Takes a number from 0 to 1.
    growiterations
        The most pixels that the mask grows by in one cycle. Default: 75. Takes a whole number, at least 0.
    dogrowprune
        Whether `minbeamfrac` also applies to the grown mask. Default: True. Takes True or False.
    minpercentchange
        At the threshold, a mask whose area changed by less than this percentage is final. Default: -1, never. Takes a
        number.
    fastnoise
        If False, the noise is measured outside the mask, or without outliers. It serves `nsigma` too. Default: True.
        Takes True or False.
    verbose
        Whether the run lists each plane's noise and mask. Takes True or False.

    Returns
    -------
    image
        The restored image, in Jy/beam.
    residual
        The dirty image less the model's, in Jy/beam.
    model
        The clean components, in Jy/pixel.
    psf
        The point-spread function, or dirty beam.
    pb
        The primary beam.
    pbcor
        The restored image divided by the primary beam.
    mask
        1 where components may be taken.
    sumwt
        The sum of the imaging weights of each plane.
    weight
        Of a mosaic alone: the mean, by weight, of the squares of its pointings' primary beams.
    dirty
        The image before any cleaning.
    summary
        Why the clean stopped, and how far each plane got.
    alpha
        The sky's spectral index, `pbcor.tt1 / pbcor.tt0`. It needs `deconvolver='mtmfs'` with two terms or more.
    alphaError
        Its error, as the residuals suggest it.
    beta
        The spectral curvature. It needs three terms or more.
    """
