# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image
from .._stored import Stored


class SelfcalResultImage(Handle[Image]):
    tt0: Handle[Image]
    tt1: Handle[Image]
    tt2: Handle[Image]
    tt3: Handle[Image]


class SelfcalResultClean(Handle[dict[Any, Any]]):
    image: Handle[Image]
    """
    The restored image, in Jy/beam.
    """
    residual: Handle[Image]
    """
    The dirty image less the model's, in Jy/beam.
    """
    model: Handle[Image]
    """
    The clean components, in Jy/pixel.
    """
    psf: Handle[Image]
    """
    The point-spread function, or dirty beam.
    """
    pb: Handle[Image]
    """
    The primary beam.
    """
    pbcor: Handle[Image]
    """
    The restored image divided by the primary beam.
    """
    mask: Handle[Image]
    """
    1 where components may be taken.
    """
    sumwt: Handle[Image]
    """
    The sum of the imaging weights of each plane.
    """
    weight: Handle[Image]
    """
    Of a mosaic alone: the mean, by weight, of the squares of its pointings' primary beams.
    """
    dirty: Handle[Image]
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


class SelfcalResult(Handle[dict[Any, Any]]):
    vis: Handle[Stored]
    """
    The calibrated visibilities, or those that were given if no round was kept.
    """
    image: SelfcalResultImage
    """
    Their restored image.
    """
    clean: SelfcalResultClean
    """
    Everything else of that clean, such as `.pbcor`.
    """
    tables: Handle[list[Any]]
    """
    Those that were applied, phases first: none, one or two.
    """
    spwmap: Handle[list[Any]]
    """
    The `spwmap` to give applycal with those tables.
    """
    interp: Handle[list[Any]]
    """
    The `interp` to give applycal with those tables.
    """
    report: Handle[dict[Any, Any]]
    """
    Each round's figures, and why it was kept or not.
    """


@task
def selfcal(
    vis: Input,
    *,
    imaging: Any = None,
    solints: Text | List[Text] | None = "auto",
    apsolints: Text | List[Text] | None = "auto",
    gaintype: Any = "T",
    combine: Any = "spw",
    refant: Any = "",
    uvrange: Any = "",
    minsnr: Number | None = 3,
    minblperant: Number | None = 4,
    solnorm: Flag | None = True,
    calwt: Flag | None = False,
    applymode: Text | None = "calflag",
    interp: Text | None = "",
    firstnsigma: Number | None = 3,
    nsigma: Number | None = 2,
    niter: Number | None = 100000,
    minpeaksnr: Number | None = 7,
    minapsnr: Number | None = 10,
    maxflagged: Number | None = 0.1,
    maxbeamchange: Number | None = 0.05,
    maxfluxchange: Number | None = 0.03,
    minrise: Number | None = 0.01,
) -> SelfcalResult:
    """
    Self-calibrates unaided: rounds in phase at ever shorter intervals, then amplitude, each kept only if it helps.

    Parameters
    ----------
    imaging
        tclean's parameters. Its `niter`, `threshold` and `nsigma` are those of the last image alone. Takes an object of
        tclean's parameters.
    solints
        The intervals of the rounds in phase, in order. `[]` leaves them out. Takes 'auto', or a list of intervals such
        as ['inf', '30s', 'int'].
    apsolints
        The intervals of the rounds in amplitude and phase, in order. `[]` leaves them out. Takes 'auto', or a list of
        intervals such as ['inf', '30s', 'int'].
    gaintype
        `'G'` has a gain for each hand, and `'T'` one for both. Takes one of 'G', 'T'.
    combine
        What an interval may reach across: any of `'spw,scan,field,obs'`. Takes text such as 'spw,scan'.
    refant
        Reference antennas, in order of preference. Default: those that `commonAntennas` ranks first. Takes antennas
        such as 'DV09,DA41', or a list of them.
    uvrange
        The baselines to solve from. The images keep those of `imaging`. Default: the same. Takes text such as
        '10~300m', or a list with one for each file.
    minsnr
        Solutions whose signal-to-noise ratio is no higher are flagged. Takes a number, at least 0.
    minblperant
        An antenna with fewer baselines gets no solution. Takes a whole number, at least 1.
    solnorm
        Whether the amplitudes are normalised, which keeps the flux scale. Takes True or False.
    calwt
        Whether the amplitudes calibrate the weights. Takes True or False.
    applymode
        `'calonly'` keeps the data whose solutions failed, uncorrected. Takes one of 'calflag', 'calonly'.
    interp
        How the solutions are interpolated. Default: `'linearperscan'`, or `'linearperobs'` for solutions that span
        scans. Takes text such as 'linearperobs'.
    firstnsigma
        The first model is cleaned down to this many times the noise. Takes a number, at least 0.5.
    nsigma
        Each round's image, which gives the next model, is cleaned down to this many times the noise. Takes a number, at
        least 0.5.
    niter
        The most components in one of those cleans. Default: 100,000. Takes a whole number, at least 1.
    minpeaksnr
        A source whose peak is under this many times the noise is left alone. Takes a number, at least 0.
    minapsnr
        Amplitudes whose median signal-to-noise ratio is under this are not applied. Takes a number, at least 0.
    maxflagged
        The greatest share of the data that a round's failed solutions may flag. Takes a number from 0 to 1.
    maxbeamchange
        The beam's area must change by less than this share. Takes a number, at least 0.
    maxfluxchange
        The greatest change that amplitudes may make in the model's flux, as a share of it. Takes a number, at least 0.
    minrise
        The share by which the dynamic range must rise, beyond what fitting noise gives. Takes a number, at least -1.

    Returns
    -------
    vis
        The calibrated visibilities, or those that were given if no round was kept.
    image
        Their restored image.
    clean
        Everything else of that clean, such as `.pbcor`.
    tables
        Those that were applied, phases first: none, one or two.
    spwmap
        The `spwmap` to give applycal with those tables.
    interp
        The `interp` to give applycal with those tables.
    report
        Each round's figures, and why it was kept or not.
    """
