# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, Text


@task
def exportcsv(
    table: Input,
    *,
    file: Text,
    overwrite: Flag | None = False,
) -> Handle[str]:
    """
    Writes a measurement's table, or any plain data, as CSV. The handle's value is the file's absolute path.

    Parameters
    ----------
    file
        The file to write. A relative path counts from the current folder. Takes a file's path, as text.
    overwrite
        Whether to replace a file that recube did not write, or that has been changed since. Takes True or False.
    """
