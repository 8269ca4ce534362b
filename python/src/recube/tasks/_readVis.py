# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Text
from .._stored import Stored


@task
def readVis(
    path: Input,
    *,
    ignoretables: Text | List[Text] | None = [],
) -> Handle[Stored]:
    """
    Visibilities from a MeasurementSet or a UVFITS file, or from a list of them, each of which keeps its own ids. A
    relative path counts from the current folder. The file is never written to, nor copied into the cache.

    Parameters
    ----------
    ignoretables
        The calibration tables of an AIPS UVFITS file to pass over, such as `['CL', 'BP']`. Without this they are
        refused. Takes a list of AIPS's tables, such as ['CL', 'BP'].
    """
