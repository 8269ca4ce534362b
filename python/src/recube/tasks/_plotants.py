# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Plot


@task
def plotants(
    vis: Input,
    *,
    antindex: Flag | None = False,
    antenna: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    logpos: Any = False,
    checkbaselines: Any = True,
    title: Text | None = "",
    xlabel: Text | None = "",
    ylabel: Text | None = "",
    showgui: Any = False,
    plotrange: List[Number] | None = [],
) -> Handle[Plot]:
    """
    Plots where the antennas that have data stand.

    Parameters
    ----------
    antindex
        Whether each name has its id beside it. Takes True or False.
    antenna
        The antennas to draw, as baselines: `'DA*'`, `'!DV03'`. Default: all. Takes text such as 'DA41&DV*', or a list
        with one for each file.
    observation
        Observation ids: `'0,2~3'`. Default: all. Takes text such as '0,2~3', or a list with one for each file.
    logpos
        To see the core, give plotrange. Takes only False.
    checkbaselines
        Only antennas that have data are drawn. Takes only True.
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
