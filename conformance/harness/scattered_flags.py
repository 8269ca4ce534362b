"""Cubes of data with scattered flags, under 'linear' interpolation and a density of weight for each plane.

Where only a sample's farther channel is flagged, CASA keeps its weight but drops its value. Its images are then too
faint, as the same call on a 1 Jy calibrator shows, so a direct Fourier sum stands in for them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, dirty_case
from harness.compare import Difference
from harness.direct import direct_products
from harness.steps import Step, exportfits, exportms, read_vis, tclean


def scattered_flags_case(name: str, cube: Step, selected: list[Step]) -> Case:
    """`cube` is a tclean with no iterations. `selected` are sets that hold just its data, in their DATA columns."""
    target = dirty_case(name, cube)
    point = tclean(read_vis("pipeline"), **cube.parameters | {"field": "J0730-1141", "spw": "0,2"})
    sets = {f"set{index}": exportms(vis) for index, vis in enumerate(selected)}

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        weighting = cube.parameters["weighting"], cube.parameters.get("robust", 0)
        summed = direct_products([casa[key] for key in sets], casa["dirty"], *weighting)
        summed["pbcor"] = replace(casa["pbcor"], planes=summed["dirty"].planes / casa["pb"].planes)
        yield from target.judge(ours, casa | summed)
        mine, theirs = (np.nanmax(side["point"].planes, axis=(1, 2)).mean() for side in (ours, casa))
        yield Difference("a 1 Jy point, error in Jy", abs(mine - 1), 2e-3, f"{mine:.4f}, CASA {theirs:.4f}")
        yield Difference("a 1 Jy point, error of CASA's", abs(mine - 1) / abs(theirs - 1), 1)

    return Case(name, target.exports | sets | {"point": exportfits(point["dirty"])}, judge)
