# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Stored


class StatwtResult(Handle[Stored]):
    summary: Handle[dict[Any, Any]]
    """
    The `mean` and `variance` of the new weights.
    """


@task
def statwt(
    vis: Input,
    *,
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | None = "",
    intent: Text | Number | List[Text | Number] | None = "",
    array: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    scan: Text | Number | List[Text | Number] | None = "",
    combine: Text | List[Text] | None = "",
    timebin: Text | Number | None = 1,
    slidetimebin: Flag | None = False,
    chanbin: Text | Number | None = "spw",
    minsamp: Number | None = 2,
    fitspw: Text | Number | List[Text | Number] | None = "",
    excludechans: Flag | None = False,
    wtrange: List[Number] | None = [],
    datacolumn: Text | None = "corrected",
    preview: Flag | None = False,
    flagbackup: Any = True,
    selectdata: Any = True,
    statalg: Any = "classic",
    fence: Any = -1,
    center: Any = "mean",
    lside: Any = True,
    zscore: Any = -1,
    maxiter: Any = -1,
) -> StatwtResult:
    """
    Visibilities whose selected rows are weighted by their own scatter, and flagged where that cannot be found. The
    input keeps its weights and flags. `.summary` is what CASA's task returns.

    Parameters
    ----------
    field
        Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. Takes text such as 'Z_CMa', or a list
        with one for each file.
    spw
        Whole windows. Their channels are chosen with `fitspw`. Default: all. Takes text such as '0:10~50,1', or a list
        with one for each file.
    intent
        Intents: `'*TARGET*'`. Default: all. Takes text such as '*TARGET*', or a list with one for each file.
    array
        Subarray ids: `'0'`. Default: all. Takes text such as '0', or a list with one for each file.
    observation
        Observation ids: `'0,2~3'`. Default: all. Takes text such as '0,2~3', or a list with one for each file.
    scan
        Scan numbers: `'4,8~12'`. Default: all. Takes text such as '4,8~12', or a list with one for each file.
    combine
        What a bin may reach across: any of `'scan,field,state,corr'`. Default: nothing. Takes text such as 'scan,corr'.
    timebin
        A number of time stamps, or a time such as `'60s'`. Takes a whole number of time stamps, or a time such as
        '60s'.
    slidetimebin
        Whether each time stamp has a bin of its own, centred on it. Takes True or False.
    chanbin
        `'spw'`, a number of channels, or a width such as `'10MHz'`. The last two give a WEIGHT_SPECTRUM. Takes 'spw', a
        whole number of channels, or a width such as '10MHz'.
    minsamp
        A bin with fewer unflagged samples is flagged. Takes a whole number, at least 2.
    fitspw
        The line-free channels: `'0:0~80;160~239'`. A window that it does not name uses all of its own. Default: all.
        Takes text such as '0:0~80;160~239', or a list with one for each file.
    excludechans
        Whether `fitspw` lists the channels to leave out instead. Takes True or False.
    wtrange
        Data whose weight, in 1/Jy^2, lies outside `[least, most]` are flagged. Default: no limits. Takes a list of two
        weights, such as [0.1, 100].
    datacolumn
        `'residual'` is CORRECTED_DATA less MODEL_DATA, and `'residual_data'` is DATA less MODEL_DATA. Default:
        `'corrected'`, or DATA if there is none. Takes one of 'corrected', 'data', 'residual', 'residual_data'.
    preview
        Whether to leave the visibilities as they are, and give only `.summary`. Takes True or False.
    flagbackup
        Either value will do: the input keeps its flags. Takes only True or False.
    selectdata
        To weigh all the data, leave out the selection. Takes only True.
    statalg
        recube has only statalg = 'classic'. Takes only "classic".
    fence
        recube has only statalg = 'classic'. Takes only -1.
    center
        recube has only statalg = 'classic'. Takes only "mean".
    lside
        recube has only statalg = 'classic'. Takes only True.
    zscore
        recube has only statalg = 'classic'. Takes only -1.
    maxiter
        recube has only statalg = 'classic'. Takes only -1.

    Returns
    -------
    summary
        The `mean` and `variance` of the new weights.
    """
