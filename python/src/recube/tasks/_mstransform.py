# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Stored


@task
def mstransform(
    vis: Input,
    *,
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | None = "",
    scan: Text | Number | List[Text | Number] | None = "",
    intent: Text | Number | List[Text | Number] | None = "",
    antenna: Text | Number | List[Text | Number] | None = "",
    timerange: Text | Number | List[Text | Number] | None = "",
    uvrange: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    array: Text | Number | List[Text | Number] | None = "",
    correlation: Text | Number | List[Text | Number] | None = "",
    feed: Any = "",
    datacolumn: Text | None = "corrected",
    keepflags: Flag | None = True,
    usewtspectrum: Flag | None = False,
    reindex: Flag | None = True,
    combinespws: Flag | None = False,
    chanaverage: Flag | None = False,
    chanbin: Text | Number | List[Text | Number] | None = 1,
    hanning: Flag | None = False,
    regridms: Flag | None = False,
    mode: Text | None = "channel",
    nchan: Number | None = -1,
    start: Text | Number | None = "",
    width: Text | Number | None = "",
    interpolation: Text | None = "sinc",
    phasecenter: Text | Number | None = "",
    restfreq: Text | Number | List[Text | Number] | None = "",
    outframe: Text | None = "",
    veltype: Text | None = "radio",
    timeaverage: Flag | None = False,
    timebin: Text | Number | None = "0s",
    timespan: Text | List[Text] | None = "",
    nspw: Any = 1,
    preaverage: Any = False,
    maxuvwdistance: Any = 0,
    realmodelcol: Any = False,
    taql: Any = "",
    createmms: Any = False,
    separationaxis: Any = "auto",
    numsubms: Any = "auto",
    tileshape: Any = [0],
    docallib: Any = False,
    callib: Any = "",
    douvcontsub: Any = False,
    fitspw: Any = "",
    fitorder: Any = 0,
    want_cont: Any = False,
    denoising_lib: Any = True,
    niter: Any = 1,
    nthreads: Any = 1,
    disableparallel: Any = False,
    monolithic_processing: Any = False,
    ddistart: Any = -1,
) -> Handle[Stored]:
    """
    Selects visibilities, and then averages in time, combines windows, averages channels, smooths and regrids, as asked.
    The result is a view, for which nothing is copied, unless it is an average.

    Parameters
    ----------
    field
        Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. Takes text such as 'Z_CMa', or a list
        with one for each file.
    spw
        Spectral windows and their channels: `'0,2'`, `'1:10~50;80~120'`, `'*:230.1~230.4GHz'`. Default: all. Takes text
        such as '0:10~50,1', or a list with one for each file.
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
    correlation
        Correlations: `'XX'`, `'RR,LL'`. Default: all. Takes text such as 'XX,YY', or a list with one for each file.
    feed
        recube cannot select by feed. Takes only "".
    datacolumn
        The column that becomes DATA, or `'all'` to keep each as it is. Default: `'corrected'`, or DATA if there is
        none. Takes one of 'corrected', 'data', 'model', 'all', 'data,model,corrected'.
    keepflags
        Whether to keep the rows in which everything is flagged. Takes True or False.
    usewtspectrum
        Whether to give every channel its own weight, even if the data have none. Takes True or False.
    reindex
        Whether to number the selected fields and windows from 0. Takes True or False.
    combinespws
        Whether to make one window of all the selected ones. Takes True or False.
    chanaverage
        Whether to average channels. Takes True or False.
    chanbin
        How many channels to average: one number, or a list with one for each selected window. Takes a number of
        channels, or a list with one for each window.
    hanning
        Whether to smooth the channels first, with weights of 1/4, 1/2 and 1/4. Takes True or False.
    regridms
        Whether to put the data on new channels. Takes True or False.
    mode
        What `start` and `width` are given in: `'channel'` (the default), `'frequency'` or `'velocity'`. Takes one of
        'channel', 'frequency', 'velocity'.
    nchan
        The number of new channels. Default: -1, as many as fit. Takes a number of channels, or -1 for all.
    start
        The first new channel: the number of a selected channel, or its centre with a unit. Default: the band's edge.
        Takes a channel number, a frequency or a velocity such as '-20km/s'.
    width
        The step between new channels, of either sign, in the unit of `mode`. Default: one old channel. Takes a channel
        number, a frequency or a velocity such as '-20km/s'.
    interpolation
        `'sinc'` (the default) keeps a line's peak, flux and centre. `'linear'`, `'nearest'` and `'cubic'` are CASA's.
        Takes one of 'sinc', 'linear', 'nearest', 'cubic'.
    phasecenter
        The direction for which the grid is laid out, or a field id. Default: the first selected field. Takes a field
        id, 'TRACKFIELD', or a direction such as 'J2000 03:31:24.6 -27.50.42.6'.
    restfreq
        The line's rest frequency, such as `'230.538GHz'`. The mode `'velocity'` needs it. Takes a frequency such as
        '230.538GHz'.
    outframe
        The frame of the new channels. Default: `''`, the data's own frame. Takes one of 'LSRK', 'BARY', 'TOPO', 'GEO',
        'LSRD', ''.
    veltype
        The convention for velocities: `'radio'` (the default) or `'optical'`. Takes one of 'radio', 'optical'.
    timeaverage
        Whether to average in time. Takes True or False.
    timebin
        The length of a time bin, with its unit: `'30s'`. Takes a time, such as '30s'.
    timespan
        What a time bin may cross: `'scan'`, `'state'`, `'field'`, or several joined by commas. Default: none. Takes
        'scan', 'state' or 'field', or several joined by commas.
    nspw
        recube cannot divide a window. Take each part with split. Takes only 1.
    preaverage
        Average first with chanaverage and chanbin. Takes only False.
    maxuvwdistance
        recube cannot average by the length of a baseline. Takes only 0.
    realmodelcol
        recube reads no virtual model. Takes only False.
    taql
        recube has no TaQL. Use the selection parameters. Takes only "".
    createmms
        The result is a handle, and has no layout on disk. Takes only False or True.
    separationaxis
        The result is a handle, and has no layout on disk. Takes only "auto" or "scan" or "spw" or "baseline".
    numsubms
        The result is a handle, and has no layout on disk. Takes only "auto".
    tileshape
        The result is a handle, and has no layout on disk. Takes only [0] or [1].
    docallib
        recube cannot apply a calibration library. Takes only False.
    callib
        recube cannot apply a calibration library. Takes only "".
    douvcontsub
        Subtract the continuum with uvcontsub. Takes only False.
    fitspw
        Subtract the continuum with uvcontsub. Takes only "".
    fitorder
        Subtract the continuum with uvcontsub. Takes only 0.
    want_cont
        Subtract the continuum with uvcontsub. Takes only False.
    denoising_lib
        Subtract the continuum with uvcontsub. Takes only True.
    niter
        Subtract the continuum with uvcontsub. Takes only 1.
    nthreads
        recube divides its work among threads by itself. Takes only 1.
    disableparallel
        recube divides its work among threads by itself. Takes only False or True.
    monolithic_processing
        recube divides its work among threads by itself. Takes only False or True.
    ddistart
        recube divides its work among threads by itself. Takes only -1.
    """
