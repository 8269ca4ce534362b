"""What the weights of visibilities should be, by arithmetic and by the noise itself."""

from collections.abc import Callable, Iterator

import numpy as np

from harness.case import Case
from harness.compare import Difference
from harness.steps import Step, exportms
from harness.truth import nearer_than_casa
from harness.visibilities import Columns, VisSet, set_differences, spectral_weights

WEIGHT_DIFFERENCES = ("unflagged weights, relative", "WEIGHT, relative", "SIGMA, relative")


def changed(vis: VisSet, change: Callable[[Columns], Columns]) -> VisSet:
    return VisSet({kind: rows | change(rows) for kind, rows in vis.rows.items()}, vis.subtables)


def mean_weight(rows: Columns) -> np.ndarray:
    """The weight that gives the mean of a row's unflagged channels its true variance."""
    good = ~rows["FLAG"]
    return (spectral_weights(rows) * good).sum(axis=1) / np.maximum(1, good.sum(axis=1))


def sigma_of(weight: np.ndarray) -> np.ndarray:
    return np.where(weight > 0, weight, np.inf) ** -0.5


def row_weights(rows: Columns) -> Columns:
    weight = mean_weight(rows)
    return {"WEIGHT": weight, "SIGMA": sigma_of(weight)}


def row_weight_case(name: str, vis: Step, data: Step | None = None) -> Case:
    """Beside uneven weights CASA writes their median, a mean of sigmas, or old values. So WEIGHT and SIGMA are held to
    those that follow from CASA's own spectrum. If SIGMA is another column's, `data` is a set whose weights are DATA's.
    """

    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        true = changed(casa["vis"], row_weights)
        if data:
            for kind, rows in casa["data"].rows.items():
                true.rows[kind]["SIGMA"] = sigma_of(mean_weight(rows))
        return set_differences(ours["vis"], true)

    return Case(name, {"vis": exportms(vis)} | ({"data": exportms(data)} if data else {}), judge)


def scatter(vis: VisSet) -> float:
    """The variance of XX - YY over what the weights give, which for an unpolarised sky is 1.

    It comes from the median, since flags can leave the two hands of a bin with different parts of a line.
    """
    ratios = []
    for rows in vis.rows.values():
        good = ~rows["FLAG"].any(axis=2)
        first, second = rows.get("CORRECTED_DATA", rows["DATA"])[good].T
        ratios.append(np.abs(first - second) ** 2 / 2 / (1 / spectral_weights(rows)[good]).sum(axis=1))
    return float(np.median(np.concatenate(ratios)) / np.log(2))


def weights_from_noise(ours: VisSet, casa: VisSet) -> Iterator[Difference]:
    mine, theirs = (abs(scatter(side) - 1) for side in (ours, casa))
    return nearer_than_casa("weights from the noise's, relative", mine, theirs, 0.05)
