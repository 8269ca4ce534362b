import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

COMPUTING = """
import numpy as np
split('input.ms', 'v.ms', field='Disk', datacolumn='data')
imaging = dict(imsize=48, cell='0.35arcsec', specmode='cont', weighting='briggs')
tclean('v.ms', imagename='dirty', niter=0, **imaging)
stats = imstat('dirty.image')
rms, peak = stats['rms'][0], stats['max'][0]
beam = imhead('dirty.image', mode='get', hdkey='bmaj')['value']
for robust in np.arange(0, 1, 0.5):
    tclean('v.ms', imagename=f'r{robust}', robust=robust, niter=int(100 * abs(peak) + 20),
           threshold='%.3fmJy' % (1e3 * max(rms, peak / 20)),
           mask=f"circle[[{stats['maxpos'][0]}pix, 24pix], 9pix]", **imaging)
width = str(round(2 * np.sqrt(float(beam) ** 2), 1)) + 'arcsec'
imsmooth('r0.5.image', beam={'major': width, 'minor': width, 'pa': '0deg'}, targetres=True, outfile='lambda')
imview(raster=[{'file': 'lambda', 'range': [-rms, peak]}], out='wide.png')
"""


@pytest.mark.parametrize("source", [(ROOT / "conformance/scripts/line.py.txt").read_text(), COMPUTING], ids=len)
def test_a_converted_script_leaves_nothing_for_its_graph_file_to_compute(source, folder, command):
    (folder / "casa.py").write_text(source)
    (folder / "input.ms").symlink_to(ROOT / "test/fixtures/tiny/tiny.ms")
    made = [json.loads(command("convert", "casa.py", "--json", "--out", out)) for out in ("graph.py", "graph.ts")]
    assert [one["left"] for one in made] == [[], []]
    subprocess.run([sys.executable, "graph.py"], check=True)
    written = {name: (folder / name).exists() for name in made[0]["outputs"]}
    assert written == dict.fromkeys(made[1]["outputs"], True)

    run = json.loads(command("run", "graph.ts", "--json"))
    own_nodes = {"niter", "threshold", "mask", "beam", "range", "expr", "export"}
    assert {stage for stage, count in run["stages"].items() if count["computed"]} <= own_nodes
    assert run["stages"]["minor"]["reused"] > 0
