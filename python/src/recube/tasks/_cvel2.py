# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Stored


@task
def cvel2(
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
    datacolumn: Text | None = "all",
    keepmms: Any = True,
    mode: Text | None = "channel",
    nchan: Number | None = -1,
    start: Text | Number | None = "",
    width: Text | Number | None = "",
    interpolation: Text | None = "sinc",
    phasecenter: Text | Number | None = "",
    restfreq: Text | Number | List[Text | Number] | None = "",
    outframe: Text | None = "",
    veltype: Text | None = "radio",
    hanning: Flag | None = False,
    passall: Any = False,
    selectdata: Any = True,
) -> Handle[Stored]:
    """
    Combines the selected windows and regrids them, dropping wholly flagged rows, as CASA's cvel2 does.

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
        The column that becomes DATA, or `'all'` (the default) to keep each as it is. Takes one of 'corrected', 'data',
        'model', 'all', 'data,model,corrected'.
    keepmms
        Either value will do: the result is a handle, and has no layout on disk. Takes only True or False.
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
    hanning
        Whether to smooth each spectrum with the gains 1/4, 1/2, 1/4. Takes True or False.
    passall
        What is not selected stays in the input, which other tasks can still read. Takes only False.
    selectdata
        To take all the data, leave the selection out. Takes only True.
    """
