"""Writes CASA's answers to test/fixtures/tiny/reduction.json into the folder `answers` beside it."""

import json
import shutil

import numpy as np

from harness.casa_side import casa_product
from harness.fits_image import read_image
from harness.inputs import TINY
from harness.steps import exportfits, immoments, read_vis, split, tclean, uvcontsub


def main() -> None:
    reduction = json.loads((TINY / "reduction.json").read_text())
    line = uvcontsub(split(read_vis("tiny"), **reduction["split"]), **reduction["uvcontsub"])
    cleaned = tclean(line, **reduction["tclean"] | reduction["clean"])
    cubes = {name: tclean(line, **reduction["tclean"] | own) for name, own in reduction["dirty"].items()}
    images = {f"{name}.{product}": cube[product] for name, cube in cubes.items() for product in ("dirty", "psf")}
    images |= {"uniform.pb": cubes["uniform"]["pb"], "clean.image": cleaned["image"]}
    for call in reduction["immoments"]:
        images |= {f"clean.moment{moment}": immoments(cleaned["image"], **call)[moment] for moment in call["moments"]}
    folder = TINY / "answers"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, image in images.items():
        shutil.copyfile(casa_product(exportfits(image)), folder / f"{name}.fits")
    model = read_image(casa_product(exportfits(cleaned["model"])))
    (folder / "clean.json").write_text(json.dumps({"modelFlux": np.nansum(model.planes)}) + "\n")


if __name__ == "__main__":
    main()
