# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text


@task
def vishead(
    vis: Input,
    *,
    mode: Text | None = "summary",
    listitems: List[Text] | None = ["telescope", "observer", "project", "field", "freq_group_name", "spw_name", "schedule", "schedule_type", "release_date"],
    hdkey: Text | None = "",
    hdindex: Text | Number | None = "",
    hdvalue: Any = "",
) -> Handle[dict[Any, Any]]:
    """
    A summary of visibilities, or keywords of their header. For several files it is a list, with one for each.

    Parameters
    ----------
    mode
        `'summary'` (the default) gives what listobs does, `'list'` several keywords, and `'get'` one. Takes one of
        'summary', 'list', 'get'.
    listitems
        The keywords to list, or `[]` for all. Default: CASA's nine. Takes a list of keywords.
    hdkey
        The keyword to get. Takes one of 'cal_grp', 'field', 'fld_code', 'freq_group_name', 'log', 'observer',
        'project', 'ptcs', 'release_date', 'schedule', 'schedule_type', 'source_name', 'spw_name', 'telescope', ''.
    hdindex
        Which of its values to get, counted from 0. Default: all. Takes a whole number from 0.
    hdvalue
        recube never writes to its input. Takes only "".
    """
