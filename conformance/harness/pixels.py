"""Cases for the tasks that make one image from another, given the same input on both sides."""

from collections.abc import Iterator

import numpy as np

from harness import compare
from harness.case import Case, Images
from harness.compare import Difference
from harness.steps import Step, exportfits
from harness.visibilities import TOLERANCE


def image_case(name: str, image: Step) -> Case:
    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["image"], casa["image"]
        yield compare.labels(mine, theirs)
        yield compare.sky(mine, theirs)
        yield from compare.spectral_axis(mine, theirs)
        if mine.beams is not None or theirs.beams is not None:
            yield compare.beams(mine, theirs)
        yield Difference("blanks that differ", int((np.isnan(mine.planes) != np.isnan(theirs.planes)).sum()), 0)
        yield compare.of_peak("pixels", mine.planes, theirs.planes, TOLERANCE)

    return Case(name, {"image": exportfits(image)}, judge)
