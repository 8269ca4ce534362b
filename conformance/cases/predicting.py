"""uvsub: both sides take the same model of CASA's from the same data."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cases.solving import MODEL, PART
from harness.case import Case
from harness.compare import Difference, worst
from harness.steps import exportms, split, task
from harness.visibilities import VisSet


def uvsub_in_casa(vis: Path, model: str) -> None:
    import casatasks

    shutil.copytree(vis, "out")
    casatasks.ft("out", model=str(shutil.copytree(model, "model")), usescratch=True)
    casatasks.uvsub("out")


def values(rows: VisSet) -> np.ndarray:
    """The unflagged ones: CASA predicts nothing for a flagged row."""
    return np.concatenate([rows.rows[kind]["DATA"][~rows.rows[kind]["FLAG"]] for kind in sorted(rows.rows)])


def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
    model = values(casa["before"]) - values(casa["after"])
    errors = values(ours["after"]) - values(casa["after"])
    yield Difference("model visibilities, of their peak", worst(errors) / worst(model), 2e-3)


uvsub = task("uvsub", uvsub_in_casa)
AFTER = split(uvsub(PART, model=MODEL), datacolumn="corrected")
CASES = [Case("uvsub-continuum", {"before": exportms(PART), "after": exportms(AFTER)}, judge)]
