# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Input
from .._stored import Stored


@task
def readCal(
    path: Input,
) -> Handle[Stored]:
    """
    One of CASA's G or T tables. A relative path counts from the current folder. It is never written to.
    """
