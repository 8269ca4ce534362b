# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Record, Text
from .._stored import Plot


@task
def plotms(
    vis: Input,
    *,
    xaxis: Text | None = "time",
    yaxis: Text | None = "amp",
    ydatacolumn: Text | None = "data",
    selectdata: Any = True,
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
    averagedata: Any = True,
    avgchannel: Text | Number | None = "",
    avgtime: Text | Number | None = "",
    avgscan: Flag | None = False,
    avgfield: Flag | None = False,
    avgbaseline: Flag | None = False,
    avgantenna: Flag | None = False,
    avgspw: Any = False,
    scalar: Flag | None = False,
    transform: Flag | None = True,
    freqframe: Text | None = "",
    restfreq: Text | Number | None = "",
    veldef: Text | None = "radio",
    coloraxis: Text | None = "",
    iteraxis: Text | None = "",
    fitspw: Text | Number | List[Text | Number] | Record | None = "",
    gridcols: Number | None = 0,
    title: Text | None = "",
    xlabel: Text | None = "",
    ylabel: Text | None = "",
    showgui: Any = False,
    plotrange: List[Number] | None = [],
) -> Handle[Plot]:
    """
    Plots visibilities, or their uv coverage, with the parameters of CASA's plotms. Flagged data are left out.

    Parameters
    ----------
    xaxis
        `'time'` (the default), `'channel'`, `'frequency'`, `'velocity'`, `'uvdist'`, `'uvwave'`, `'u'`, or any of
        `yaxis`. Takes one of 'amp', 'phase', 'real', 'imag', 'wt', 'channel', 'frequency', 'velocity', 'time',
        'uvdist', 'u', 'v', 'w', 'uvwave', 'uwave', 'vwave', 'chan', 'freq', 'vel', 'amplitude', 'weight'.
    yaxis
        `'amp'` (the default), `'phase'`, `'real'`, `'imag'`, `'wt'`, `'v'`, or any of `xaxis`. Takes one of 'amp',
        'phase', 'real', 'imag', 'wt', 'channel', 'frequency', 'velocity', 'time', 'uvdist', 'u', 'v', 'w', 'uvwave',
        'uwave', 'vwave', 'chan', 'freq', 'vel', 'amplitude', 'weight'.
    ydatacolumn
        The column to plot: `'data'` (the default), `'corrected'` or `'model'`. Takes one of 'data', 'corrected',
        'model'.
    selectdata
        To plot everything, leave the selection out. Takes only True.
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
    averagedata
        To average nothing, leave the avg parameters out. Takes only True.
    avgchannel
        How many channels to average. Default: none. Takes a whole number of channels, such as '8'.
    avgtime
        How many seconds to average. Default: none. Takes a time, such as '60', '1e8' or '2min'.
    avgscan
        Whether `avgtime` reaches across scans. Takes True or False.
    avgfield
        Whether `avgtime` reaches across fields. Takes True or False.
    avgbaseline
        Whether to average all baselines together. Takes True or False.
    avgantenna
        Whether to average the baselines of each antenna. Takes True or False.
    avgspw
        Join the windows first, with mstransform and combinespws. Takes only False.
    scalar
        Whether to average amplitudes, and not complex values. Takes True or False.
    transform
        With False, `freqframe` is refused. Takes True or False.
    freqframe
        The frame of frequencies and velocities. Default: `''`, the data's own. Takes one of '', 'LSRK', 'LSRD', 'BARY',
        'GEO', 'TOPO'.
    restfreq
        For velocities. A bare number is in MHz, as in CASA. Default: the file's, or else the middle of each window.
        Takes a frequency, such as '230.538GHz'.
    veldef
        The definition of velocity: `'radio'` (the default) or `'optical'`. Takes one of 'radio', 'optical'.
    coloraxis
        A colour for each `'spw'`, `'field'`, `'scan'`, `'observation'`, `'corr'`, `'antenna1'` or `'antenna2'`.
        Default: one. Takes one of '', 'spw', 'field', 'scan', 'observation', 'corr', 'antenna1', 'antenna2'.
    iteraxis
        A panel for each `'spw'`, `'field'`, `'scan'`, `'observation'` or `'corr'`. Default: one. Takes one of '',
        'spw', 'field', 'scan', 'observation', 'corr'.
    fitspw
        Channels to shade, written as for uvcontsub. Default: those that the data were fitted on, if uvcontsub made
        them. Takes text such as '0:10~50,1', or a list with one for each file, or the result of readContDat.
    gridcols
        How many panels stand side by side. Default: 0, which suits their number. Takes a whole number from 0 to 20.
    title
        The title. Default: one that names the data. Takes text.
    xlabel
        The label of the x axis. Default: the quantity and its unit. Takes text.
    ylabel
        The label of the y axis. Default: the quantity and its unit. Takes text.
    showgui
        A plot opens no window. Save it with exportpng, or use recube view. Takes only False.
    plotrange
        `[xmin, xmax, ymin, ymax]`, in the axes' units. Two equal numbers leave an axis to the data. Default: both.
        Takes four numbers, as in [0, 0, -180, 180].
    """
