"""Runs the Python of the guide, on a simulated file that stands in for the one it names."""

import re
from pathlib import Path

import recube as rc

GUIDE = Path(__file__).parents[2] / "docs/guide/python.md"

# Only the sizes are changed, to save time.
SMALLER = {"imsize=320": "imsize=16, nchan=64", "160, 160": "8, 8", "100_000": "10"}

GRAPH = """
import { exportfits, param, simulate, tclean } from 'recube'
const vis = simulate({ antennas: 8, scans: 2, nchan: 2 })
export const cube = tclean(vis, { imsize: 16, cell: '0.3arcsec', niter: 10, threshold: param('threshold', '1Jy') })
export default [exportfits(cube.image, { fitsimage: 'loaded.fits' })]
"""


def test_the_examples_of_the_guide_run(monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    windows = rc.simulate(name="Z_CMa", antennas=10, scans=2, nchan=960, width="0.2km/s", windows=9)
    rc.exportms(windows, outputvis="Z_CMa.ms").compute()
    Path("co.ts").write_text(GRAPH)
    source = "".join(re.findall(r"^```python\n(.*?)^```", GUIDE.read_text(), re.MULTILINE | re.DOTALL))
    for large, small in SMALLER.items():
        source = source.replace(large, small)
    names = {}
    exec(source, names)
    assert names["spectrum"].shape == (64,) and names["mom0"].shape == (16, 16)
    assert Path("co.fits").exists() and Path("loaded.fits").exists()
    assert opened == [names["page"].url]
