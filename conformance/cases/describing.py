"""imhead, specflux and impbcor, on public images."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.case import Case
from harness.compare import LIGHT_SPEED, Difference
from harness.pixels import image_case
from harness.steps import Step, exportjson, read_image, task
from harness.visibilities import value_case, value_differences

HERTZ = {"MHz": 1e6, "GHz": 1e9}


def casa_imhead(image: Path, **parameters: object) -> None:
    import casatasks

    from harness.casa_tasks import write_value

    if parameters.get("mode") == "put":
        shutil.copytree(image, "out")
        casatasks.imhead("out", **parameters)
        return
    write_value(casatasks.imhead(str(image), **parameters), "out")


def casa_specflux(image: Path, **parameters: object) -> None:
    """The task gives its result only as text. Its lines for the channels that were not chosen are left out."""
    import casatasks

    from harness.casa_tasks import write_value

    casatasks.specflux(str(image), logfile="log", **parameters)
    text = Path("log").read_text()
    total, total_unit = re.search(r"Total flux: (\S+) (\S+)", text).groups()
    frequency_unit, _, unit = re.findall(r"_\((\S+)\)", text)
    table = np.loadtxt("log")
    channel, npixels, frequency, velocity, value = table[table[:, 1] > 0].T
    columns = {"channel": channel, "npixels": npixels, "velocity": velocity, "value": value}
    labels = {"unit": unit, "totalFlux": float(total), "totalFluxUnit": total_unit}
    write_value(columns | labels | {"frequency": frequency * HERTZ[frequency_unit]}, "out")


def casa_impbcor(image: Path, **parameters: object) -> None:
    import casatasks

    casatasks.impbcor(str(image), outfile="out", **parameters)


imhead = task("imhead", casa_imhead)
specflux = task("specflux", casa_specflux)
impbcor = task("impbcor", casa_impbcor)


def far_line_case(name: str, cube: Step) -> Case:
    """Far from the rest frequency CASA's total is off. The true one sums its flux densities times c dnu / nu."""

    def judge(ours: dict[str, dict], casa: dict[str, dict]) -> Iterator[Difference]:
        spectrum, summary = casa["spectrum"], casa["summary"]
        step = abs(summary["incr"][summary["axisnames"].index("Frequency")])
        widths = 1e-3 * LIGHT_SPEED * step / np.array(spectrum["frequency"])
        total = float(np.sum(spectrum["value"] * widths))
        return value_differences(ours["spectrum"], spectrum | {"totalFlux": total}, "", ())

    return Case(name, {"spectrum": exportjson(specflux(cube)), "summary": exportjson(imhead(cube))}, judge)


ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
BEAMS = read_image("fits/small_perplanebeam.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
PISCO, PB = (read_image(f"fits/Pisco.cii.455kms.{kind}.fits") for kind in ("image", "pb"))
KELVIN = imhead(M17, mode="put", hdkey="bunit", hdvalue="K")

# How CASA stores an image, and what it logs.
STORAGE = ("defaultmask", "hasmask", "masks", "messages", "tileshape")
CUBES = {"orion": ORION, "beams": BEAMS, "m17": M17}
PUTS = {"restfreq": "229.7GHz", "bmaj": "3arcsec", "bpa": "100deg", "bunit": "K", "object": "Orion KL"}

CASES = [
    *(value_case(f"describing-summary-{name}", imhead(cube), STORAGE) for name, cube in CUBES.items()),
    *(value_case(f"describing-list-{name}", imhead(cube, mode="list"), STORAGE) for name, cube in CUBES.items()),
    *(
        value_case(f"describing-get-{key}", imhead(ORION, mode="get", hdkey=key))
        for key in ("bmaj", "bpa", "cdelt1", "crval3", "crval4", "restfreq", "maxpos")
    ),
    *(
        image_case(f"describing-put-{key}", imhead(ORION, mode="put", hdkey=key, hdvalue=value))
        for key, value in PUTS.items()
    ),
    value_case("describing-specflux-orion", specflux(ORION)),
    value_case("describing-specflux-m17", specflux(M17)),
    far_line_case("describing-specflux-beams", BEAMS),
    *(
        value_case(f"describing-specflux-{name}", specflux(ORION, box="40,42,55,60", chans="5~30", function=name))
        for name in ("mean", "median", "sum")
    ),
    value_case("describing-specflux-gaps", specflux(BEAMS, chans="1~3;7~9", unit="GHz")),
    value_case("describing-specflux-region", specflux(ORION, region="circle[[46pix,52pix],7.5pix]", unit="mm")),
    value_case("describing-specflux-beam", specflux(ORION, major="3arcsec", minor="2arcsec")),
    value_case("describing-specflux-kelvin", specflux(KELVIN)),
    image_case("describing-impbcor", impbcor(PISCO, pbimage=PB)),
    image_case("describing-impbcor-cutoff", impbcor(PISCO, pbimage=PB, cutoff=0.9, box="20,30,200,180")),
    image_case("describing-impbcor-multiply", impbcor(PISCO, pbimage=PB, cutoff=0.9, mode="multiply")),
    image_case("describing-impbcor-cube", impbcor(ORION, pbimage=ORION, mode="multiply", chans="3~9", box="5,6,70,80")),
]
