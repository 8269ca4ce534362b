# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text


class AdviseResult(Handle[dict[Any, Any]]):
    frequency: Handle[Any]
    diameter: Handle[Any]
    shortestBaseline: Handle[Any]
    longestBaseline: Handle[Any]
    fov: Handle[Any]
    resolution: Handle[Any]
    largestScale: Handle[Any]
    cell: Handle[Any]
    imsize: Handle[Any]
    field: Handle[Any]
    antennas: Handle[Any]
    timeOnSource: Handle[Any]
    bandwidth: Handle[Any]
    channelWidth: Handle[Any]
    noise: Handle[Any]
    threshold: Handle[Any]
    channelThreshold: Handle[Any]
    spws: Handle[Any]


@task
def advise(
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
    diameter: Text | Number | None = "",
    datacolumn: Text | None = "corrected",
    tsys: Text | Number | None = "",
    efficiency: Number | None = 0.7,
    npol: Text | Number | None = "",
    width: Text | Number | None = "",
    nsigma: Number | None = 3,
) -> AdviseResult:
    """
    An image's scales and noise. Its parts, such as `.cell`, `.imsize` and `.threshold`, are handles that tclean takes.
    The scales read no data, and the noise reads them once.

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
    diameter
        The dishes' diameter. Default: the file's. Takes a length such as '12m'.
    datacolumn
        The column whose weights and flags are read. Default: `'corrected'`, or DATA if there is none. Takes one of
        'corrected', 'data'.
    tsys
        The system temperature in K, for the radiometer equation. Default: none, so only the weights give the noise.
        Takes a temperature such as '100K'.
    efficiency
        A dish's effective area over its geometric area. Takes a number from 0.01 to 1.
    npol
        The polarizations in the radiometer equation. Default: the data's. Takes 1 or 2.
    width
        The width of a cube's channel: a number of channels, a frequency or a velocity. Default: one channel. Takes a
        number of channels, a frequency or a velocity such as '0.5km/s'.
    nsigma
        The thresholds, in units of the noise. Takes a number, at least 0.

    Returns
    -------
    Each field is a handle too: frequency, diameter, shortestBaseline, longestBaseline, fov, resolution, largestScale,
    cell, imsize, field, antennas, timeOnSource, bandwidth, channelWidth, noise, threshold, channelThreshold, spws.
    """
