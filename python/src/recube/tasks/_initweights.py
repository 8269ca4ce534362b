# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, Text
from .._stored import Stored


@task
def initweights(
    vis: Input,
    *,
    wtmode: Text | None = "nyq",
    dowtsp: Flag | None = False,
    tsystable: Any = "",
    gainfield: Any = "",
    interp: Any = "",
    spwmap: Any = [],
) -> Handle[Stored]:
    """
    Visibilities with their weights set anew. The input keeps its own, and nothing is copied.

    Parameters
    ----------
    wtmode
        `'nyq'`: from bandwidth and exposure. `'sigma'`: WEIGHT from SIGMA. `'weight'`: WEIGHT_SPECTRUM from WEIGHT.
        `'ones'`: all 1. `'delwtsp'`: drops WEIGHT_SPECTRUM. Takes one of 'nyq', 'sigma', 'weight', 'ones', 'delwtsp'.
    dowtsp
        Whether to add a WEIGHT_SPECTRUM. One that is there already is set anew either way. Takes True or False.
    tsystable
        recube does not read Tsys tables. Takes only "".
    gainfield
        recube does not read Tsys tables. Takes only "".
    interp
        recube does not read Tsys tables. Takes only "".
    spwmap
        recube does not read Tsys tables. Takes only [].
    """
