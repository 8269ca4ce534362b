# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, Text
from .._stored import Plot


@task
def plotconvergence(
    clean: Input,
    *,
    title: Text | None = "",
    xlabel: Text | None = "",
    ylabel: Text | None = "",
    showgui: Any = False,
) -> Handle[Plot]:
    """
    Plots a clean's peak residual after each cycle, and for a cube, where each plane began and ended.

    Parameters
    ----------
    title
        The title. Default: one that names the data. Takes text.
    xlabel
        The label of the x axis. Default: the quantity and its unit. Takes text.
    ylabel
        The label of the y axis. Default: the quantity and its unit. Takes text.
    showgui
        A plot opens no window. Save it with exportpng, or use recube view. Takes only False.
    """
