# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Stored


@task
def flagdata(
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
    correlation: Text | List[Text] | None = "",
    feed: Any = "",
    mode: Text | None = "manual",
    autocorr: Flag | None = False,
    clipminmax: List[Number] | None = [],
    clipoutside: Flag | None = True,
    clipzeros: Flag | None = False,
    datacolumn: Text | None = "data",
    channelavg: Any = False,
    chanbin: Any = 1,
    timeavg: Any = False,
    timebin: Any = "0s",
    quackinterval: Number | None = 1,
    quackmode: Text | None = "beg",
    quackincrement: Any = False,
    spwchan: Flag | None = False,
    spwcorr: Flag | None = False,
    basecnt: Flag | None = False,
    fieldcnt: Flag | None = False,
    minrel: Number | None = 0,
    maxrel: Number | None = 1,
    minabs: Number | None = 0,
    maxabs: Number | None = -1,
    name: Text | None = "Summary",
    action: Any = "apply",
    writeflags: Any = True,
    flagbackup: Any = True,
    display: Any = "",
    savepars: Any = False,
    cmdreason: Any = "",
    outfile: Any = "",
    overwrite: Any = True,
) -> Handle[Stored]:
    """
    Gives the same rows with other flags, as a view: the input keeps its own. With `mode='summary'` it gives counts of
    the flags instead.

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
        Correlations: `'XX'`. For a clip, also what is tested: `'ABS_ALL'`, `'REAL_XX,YY'`. Default: all, by amplitude.
        Takes text such as 'XX,YY' or 'ABS_ALL'.
    feed
        recube does not read feed ids. Takes only "".
    mode
        `'manual'` (the default), `'unflag'`, `'clip'`, `'quack'` or `'summary'`. Takes one of 'manual', 'unflag',
        'clip', 'quack', 'summary'.
    autocorr
        Whether to flag only the autocorrelations of the selection. Takes True or False.
    clipminmax
        The range to clip by, `[least, most]`, in the units of the column. Default: none, so that only NaN and
        infinities are clipped. Takes two numbers, [least, most].
    clipoutside
        Whether to flag what lies outside `clipminmax`, or else inside. Takes True or False.
    clipzeros
        Whether to flag zeros too. Takes True or False.
    datacolumn
        The column that is tested. `'residual'` is corrected minus model. Takes one of 'data', 'corrected', 'model',
        'residual', 'residual_data', 'weight', 'weight_spectrum'.
    channelavg
        recube clips each sample by its own value. Takes only False.
    chanbin
        recube clips each sample by its own value. Takes only 1.
    timeavg
        recube clips each sample by its own value. Takes only False.
    timebin
        recube clips each sample by its own value. Takes only "0s" or "".
    quackinterval
        How much a quack covers, in seconds from a scan's first or last time stamp. Takes a number, at least 0.
    quackmode
        `'beg'` (the default) flags the start and `'endb'` the end; `'tail'` and `'end'` flag all but those. Takes one
        of 'beg', 'endb', 'tail', 'end'.
    quackincrement
        Give the whole interval instead. Takes only False.
    spwchan
        Whether a summary also counts by window and channel. Takes True or False.
    spwcorr
        Whether a summary also counts by window and correlation. Takes True or False.
    basecnt
        Whether a summary also counts by baseline, and by antenna and scan. Takes True or False.
    fieldcnt
        Whether a summary is made for each field apart. Takes True or False.
    minrel
        A summary lists only entries with at least this fraction flagged. Takes a number from 0 to 1.
    maxrel
        A summary lists only entries with at most this fraction flagged. Takes a number from 0 to 1.
    minabs
        A summary lists only entries with at least this many samples flagged. Takes a whole number, at least 0.
    maxabs
        A summary lists only entries with at most this many samples flagged. Default: -1, no limit. Takes a whole
        number, at least -1.
    name
        The summary's `name`. Takes text.
    action
        The flags are in the handle that flagdata returns, and its input keeps the old ones. Takes only "apply".
    writeflags
        The flags are in the handle that flagdata returns, and its input keeps the old ones. Takes only True.
    flagbackup
        Either value will do: the input handle is the backup. Takes only True or False.
    display
        recube has no display of flags. Takes only "" or "none".
    savepars
        The graph is the record of the flagging commands. Takes only False.
    cmdreason
        The graph is the record of the flagging commands. Takes only "".
    outfile
        The graph is the record of the flagging commands. Takes only "".
    overwrite
        It has no effect: flagdata writes no file. Takes only True or False.
    """
