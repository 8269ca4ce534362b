# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, Text


@task
def imhead(
    image: Input,
    *,
    mode: Text | None = "summary",
    hdkey: Text | None = "",
    hdvalue: Any = "",
    verbose: Flag | None = False,
) -> Handle[dict[Any, Any]]:
    """
    An image's header, under CASA's keywords. With `mode='put'` it is a new image, with one keyword changed.

    Parameters
    ----------
    mode
        `'summary'` (the default), `'list'` for every keyword, `'get'` for one, or `'put'` for a new image. Takes one of
        'summary', 'list', 'get', 'put'.
    hdkey
        The keyword to get or put, such as `'bmaj'`. Takes a keyword, such as 'bunit'.
    hdvalue
        What to put: text, or a quantity such as `'230.538GHz'`. Takes the keyword's new value.
    verbose
        The summary holds every plane's beam, whether this is True or False. Takes True or False.
    """
