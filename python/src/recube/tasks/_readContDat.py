# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input


class ReadContDatResult(Handle[dict[Any, Any]]):
    fields: Handle[Any]


@task
def readContDat(
    path: Input,
) -> ReadContDatResult:
    """
    The line-free frequencies in an ALMA pipeline's cont.dat. A relative path counts from the current folder.

    Returns
    -------
    Each field is a handle too: fields.
    """
