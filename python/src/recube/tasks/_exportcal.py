# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, Text


@task
def exportcal(
    table: Input,
    *,
    caltable: Text,
    overwrite: Flag | None = False,
) -> Handle[str]:
    """
    Writes gains as a G or T table that CASA applies, plots and lists. The handle's value is its absolute path.

    Parameters
    ----------
    caltable
        The table to write. A relative path counts from the current folder. Takes a file's path, as text.
    overwrite
        Whether to replace a file that recube did not write, or that has been changed since. Takes True or False.
    """
