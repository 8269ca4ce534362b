"""Python beside graph files and the command."""

import json
import re
import time
import urllib.error
import urllib.request
from pathlib import Path

import numpy as np
import pytest

import recube as rc

GRAPH = """
import { defineNode, exportfits, imstat, param, simulate, tclean } from 'recube'
export const imaging = { specmode: 'cube', imsize: [32, 24], cell: '0.3arcsec' }
const vis = simulate({ antennas: 12, scans: 6, nchan: 5, width: '2km/s', noise: '20mJy' })
export const cube = tclean(vis, { ...imaging, niter: param('niter', 0) })
export const scaled = defineNode({ name: 'scaled', run: (value, { by }) => Float64Array.of(by * value, NaN) })
export const loud = defineNode({ name: 'loud', run() { console.log('from a node'); throw new Error('It is true.') } })
export default { peak: imstat(cube.image).max, file: exportfits(cube.image, { fitsimage: 'cube.fits' }) }
"""


def test_both_languages_share_one_cache_and_write_the_same_bytes(cube, command):
    Path("co.ts").write_text(GRAPH)
    done = rc.run([rc.imstat(cube.image).max, rc.exportfits(cube.image, fitsimage="ours.fits")], set={"niter": 9})
    report = json.loads(command("run", "co.ts", "--set", "niter=9", "--json"))
    assert [name for name, count in report["stages"].items() if count["computed"]] == ["export"]
    assert report["values"]["peak"] == done.values[0]
    assert Path("ours.fits").read_bytes() == Path("cube.fits").read_bytes()


def test_why_and_log_know_a_scripts_runs_and_not_its_reads(script, command):
    source = """
for cell in ("0.3arcsec", "0.4arcsec"):
    done = rc.run(rc.tclean(rc.simulate(antennas=8, scans=2, nchan=2), imsize=16, cell=cell).dirty)
    done.values.data, done.values.header
print(done.run)
"""
    last = script(source).communicate()[0].strip()
    why = json.loads(command("why", "script.py", "--json"))
    assert why["run"] == last and "cell" in why["why"]
    assert json.loads(command("why", "--json")) == why
    assert len(json.loads(command("log", "--json"))["runs"]) == 2
    assert json.loads(command("cache", "verify", "--json"))["ok"]


def test_a_loaded_file_gives_handles_data_and_functions(command, folder):
    Path("co.ts").write_text(GRAPH)
    graph = rc.load(Path("co.ts"))
    assert graph.imaging == {"specmode": "cube", "imsize": [32, 24], "cell": "0.3arcsec"}
    done = rc.run(graph, set={"niter": 9})
    assert done.values["file"] == str(folder / "cube.fits")
    assert json.loads(command("why", "co.ts", "--json"))["run"] == done.run
    assert rc.imstat(graph["cube"].image).max.compute(set={"niter": 9}) == done.values["peak"]
    doubled = graph.scaled(graph.peak, by=2).compute(set={"niter": 9})
    np.testing.assert_array_equal(doubled, np.array([2 * done.values["peak"], np.nan]), strict=True)
    with pytest.raises(rc.GraphError, match="does not export cub. It exports: .*cube"):
        graph["cub"]
    with pytest.raises(rc.RunError, match=r"^co\.ts:7: loud failed: It is true\."):
        graph.loud().compute()


def test_a_file_in_another_folder_keeps_its_paths_and_python_keeps_its_own(folder):
    Path("other").mkdir()
    Path("other/co.ts").write_text(GRAPH)
    graph = rc.load("other/co.ts")
    paths = rc.run([graph.file, rc.exportfits(graph.cube.image, fitsimage="cube.fits")]).values
    assert paths == [str(folder / "other/cube.fits"), str(folder / "cube.fits")]


def test_an_edit_shows_at_the_next_load_and_leaves_earlier_handles_alone():
    graphs = []
    for number in (1, 2):
        Path("a.ts").write_text(f"import {{ param }} from 'recube'\nexport default param('n', {number})")
        graphs.append(rc.load("a.ts"))
    assert [rc.run(graph).values for graph in graphs] == [1, 2]


def test_a_mistake_in_a_file_is_told_in_typescript():
    Path("a.ts").write_text("export default [True]")
    with pytest.raises(rc.GraphError, match=r"a\.ts:1: True is not defined\. Write true"):
        rc.load("a.ts")
    with pytest.raises(rc.GraphError, match="b.ts does not exist"):
        rc.load("b.ts")


def test_the_page_runs_the_graph_in_the_current_folder(cube, folder):
    ones = rc.fromArray(np.ones((5, 24, 32)), like=cube.dirty)
    with rc.view([cube, rc.exportfits(ones, fitsimage="ones.fits")], port=0, browser=False) as page:
        with urllib.request.urlopen(page.url) as response:
            assert re.search(r"page\.js", response.read().decode())
        deadline = time.monotonic() + 60
        while not (folder / "ones.fits").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert rc.imstat(rc.readImage("ones.fits")).sum.compute() == 5 * 24 * 32
    with pytest.raises(urllib.error.URLError):
        urllib.request.urlopen(page.url)
    with pytest.raises(rc.GraphError, match="no parameter chan"):
        rc.view(rc.imstat(cube.image, chan=1), browser=False)
