"""specfit, against CASA's on the public cubes. Both are given one noise, so that both weigh all channels alike."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.case import Case, Images
from harness.compare import LIGHT_SPEED, Difference
from harness.measuring import agrees
from harness.spectra import GALAXY, ORION, SPIRAL, radio_velocities
from harness.steps import Step, either, exportfits, exportjson, task
from harness.tables import from_casa

NAMES = {"amplitude": "amp", "center": "center", "fwhm": "fwhm", "integral": "integral"}


def casa_specfit(image: Path, noise: float, **parameters: object) -> None:
    """A region's lines come the highest first. With multifit, the first line's maps are kept."""
    import casatasks
    import casatools

    from harness.casa_tasks import write_value

    if parameters.get("multifit"):
        casatasks.specfit(str(image), logresults=False, **{name: name for name in NAMES.values()}, **parameters)
        for ours, name in NAMES.items():
            Path(f"{name}_0").rename(f"out.components.0.{ours}")
        return
    # The task's own check refuses every pfix.
    tool = casatools.image()
    tool.open(str(image))
    found = tool.fitprofile(logresults=False, **parameters)["gs"]
    tool.done()
    columns = {ours: np.ravel(found[name]) for ours, name in NAMES.items()}
    order = np.argsort(-np.abs(columns["amplitude"]))
    write_value({name: column[order] for name, column in columns.items()}, "out")


specfit = task("specfit", casa_specfit)


def as_seen(center: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """CASA's widths are in radio velocity, which is 1 + z times less than the source sees."""
    return widths / (1 - 1e3 * center / LIGHT_SPEED)


def region_case(name: str, cube: Step, help_casa: dict | None = None, **parameters: object) -> Case:
    """`help_casa` holds estimates that CASA needs and recube does not."""

    def judge(ours: dict[str, dict], casa: dict[str, dict]) -> Iterator[Difference]:
        lines = sorted(ours["fit"]["components"], key=lambda line: -abs(line["amplitude"]))
        mine = {name: np.array([line[name] for line in lines]) for name in NAMES}
        theirs = {name: np.array(values) for name, values in casa["fit"].items()}
        yield agrees("amplitude", mine["amplitude"], theirs["amplitude"])
        yield agrees("center in widths", 1 + (mine["center"] - theirs["center"]) / theirs["fwhm"], 1)
        for name in ("fwhm", "integral"):
            yield agrees(name, mine[name], as_seen(theirs["center"], theirs[name]))

    fit = either(specfit(cube, **parameters), specfit(cube, **parameters, **(help_casa or {})))
    return Case(f"specfit-{name}", {"fit": exportjson(fit)}, judge)


def map_case(name: str, cube: Step, bright: float, **parameters: object) -> Case:
    """A spectrum with several lines has several minima, so where the two differ, ours must leave the smaller residual.

    We give no number for a line that is one channel wide or not significant, where CASA may.
    """

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ({name: side[name].planes[0] for name in NAMES} for side in (ours, casa))
        image = casa["cube"]
        velocities = radio_velocities(image)[:, None, None]

        def squares(maps: dict[str, np.ndarray], widths: np.ndarray) -> np.ndarray:
            model = maps["amplitude"] * 0.5 ** ((2 * (velocities - maps["center"]) / widths) ** 2)
            return np.nansum((image.planes - np.nan_to_num(model)) ** 2, axis=0)

        chosen = (theirs["amplitude"] > bright) & (theirs["fwhm"] > np.abs(velocities[1] - velocities[0]))
        errors = [
            np.abs(mine["center"] - theirs["center"]) / theirs["fwhm"],
            np.abs(mine["amplitude"] / theirs["amplitude"] - 1),
        ]
        errors += [np.abs(mine[name] / as_seen(theirs["center"], theirs[name]) - 1) for name in ("fwhm", "integral")]
        near = np.max(errors, axis=0) <= 0.01
        better = squares(mine, mine["fwhm"] / as_seen(mine["center"], 1)) <= squares(theirs, theirs["fwhm"])
        note = (
            f"of {chosen.sum()} pixels, {(chosen & near).sum()} within 1 % and {(chosen & ~near & better).sum()} better"
        )
        blank = np.isnan(mine["amplitude"])
        yield Difference("share of pixels that are worse", np.mean(~(near | better | blank)[chosen]), 0.01, note)
        yield Difference("share of pixels that are refused", np.mean((blank & ~better)[chosen]), 0.03, note)

    fit = specfit(cube, multifit=True, **parameters)
    maps = {name: exportfits(fit[f"components.0.{name}"]) for name in NAMES}
    return Case(f"specfit-maps-{name}", maps | {"cube": exportfits(cube)}, judge)


GUESS = {"pampest": [3.0, 1.0], "pcenterest": [19.0, 12.0], "pfwhmest": [8.0, 6.0]}

CASES = [
    region_case("orion", ORION, box="40,42,55,60", noise=0.03),
    region_case("orion-baseline", ORION, box="44,50,48,54", poly=1, noise=0.03),
    region_case(
        "orion-fixed",
        ORION,
        box="40,42,55,60",
        chans="5~35",
        pampest=3,
        pcenterest=13,
        pfwhmest=7,
        pfix="cf",
        noise=0.03,
    ),
    region_case("orion-two", ORION, GUESS, box="40,42,55,60", ngauss=2, goodamprange=[0, 99], noise=0.03),
    # CASA takes this file's velocities as optical ones, so both are given its reading of it.
    region_case("galaxy", from_casa(GALAXY, "readImage"), box="50,36,54,40", noise=0.005),
    region_case("spiral", SPIRAL, box="53,58,59,64", noise=0.01),
    map_case("orion", ORION, bright=0.5, noise=0.03),
    map_case("spiral", SPIRAL, bright=0.1, noise=0.01),
]
