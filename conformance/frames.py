"""Asks CASA about frames, selections and tclean's spectral axis, and stores its answers for the tests.

    casa-python frames.py DATA [PART ...]

DATA is a folder with small.ms and windows.ms, from simulate.py; they are copied before CASA opens them. The parts are
doppler, sky, selection and axes (all by default), and each is written to test/fixtures/frames/PART.json.
"""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import casatools
import numpy as np
from casatasks.private.imagerhelpers.imager_base import PySynthesisImager
from casatasks.private.imagerhelpers.input_parameters import ImagerParameters

FIXTURES = Path(__file__).resolve().parent.parent / "test" / "fixtures" / "frames"
FRAME_NAMES = {1: "LSRK", 2: "LSRD", 3: "BARY", 4: "GEO", 5: "TOPO"}
REST = "230.538GHz"

FIELD_NAMES = ["J0730-1141", "Disk", "NGC 253", "3", "3C286", "1331+305", "Disk", "0", "M100, north", "2024", "a.b_c"]
FIELDS = [
    "0", "1,2", "0~2", "2~50", "50", "1,50", "3~1", "<2", ">8", ">1<4", "<0", ">20", "*", "Disk", "disk", "D*", "*3*",
    "NGC 253", '"NGC 253"', "NGC*", "3", '"3"', '"0"', "3C286", "3C*", "1331+305", "2024", '"2024"', "J0730-1141, 4",
    " Disk ", "Disk,Nope", "a.b_c", "Dis?", '"M100, north"', "/D.*k/", "1 ~ 2", "1,,2", "1~", "01", "!1", "!Disk",
]
INTENT_NAMES = [
    "CALIBRATE_PHASE#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE", "OBSERVE_TARGET#ON_SOURCE", "OBSERVE_TARGET#OFF_SOURCE",
    "CALIBRATE_BANDPASS#ON_SOURCE,CALIBRATE_FLUX#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE", "OBSERVE_TARGET.UNSPECIFIED",
]
INTENTS = [
    "OBSERVE_TARGET#ON_SOURCE", "*TARGET*", "OBSERVE_TARGET", "OBSERVE_TARGET*", "*ON_SOURCE", "*PHASE*,*FLUX*", "*",
    "CALIBRATE_WVR#ON_SOURCE", "CALIBRATE_FLUX*", "*target*", "1", "0~2", "<2", "TARGET", "*PHASE*,*NOPE*",
    "CALIBRATE_PHASE#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE", "OBSERVE_TARGET.UNSPECIFIED", "*PHASE*WVR*",
]
WINDOWS = [
    "0", "0,2", "1~3", "6~20", "9", "0,9", "*", "<2", ">5", ">1<4", "0:5", "0:5~9", "0:0~9;10~20", "0:30~40;0~9",
    "0:5~9,0:20~22", "0:5~9,0", "*:3~5", "0~1:3~5", "0,1:3~5", "0:60~70", "0:64", "0:70~80", "0:0~5;70~80", "0:9~5",
    "0:0~20^5", "0:^16", "0:*", "0:<5", "0:>60", "<2:4~6", "BB_2#SW-01#FULL_RES", "BB_2*", "*SW-01*:1~2",
    '"BB_2#SW-01#FULL_RES"', "0 : 5 ~ 9 ; 12", "0;1", "0:", "0:5~", "0:-1~5", "0:1.5~4.5", "0:10~20km/s",
    "1:232.5~232.51GHz", "0:230.5~230.51GHz", "1:232500MHz~232.51GHz", "1:232.51~232.5GHz", "1:232.4~232.5GHz",
    "1:232.54~232.6GHz", "0:230.4~230.5GHz", "0:230.54~230.6GHz", "1:232~233GHz", "1:100~101GHz", "0:300~301GHz",
    "*:232.5~232.51GHz", "0~1:232.5~232.51GHz", "1:232.5GHz", "0:230.5GHz", "1:232.5~232.51GHz;232.52~232.53GHz",
    "1:232.5~232.53GHz^4MHz", "1:232.5~232.51ghz", "230~231GHz", "232.5~232.51GHz", "232.4~232.5GHz", ">220GHz",
    "<218.51GHz", "232.5GHz", "1:0~3;232.5~232.51GHz", "1:232.5001~232.5002GHz", "1:232.4853~232.4855GHz",
    "1:232.5474~232.5476GHz", "1:232.484~232.485GHz", "1:232.548~232.549GHz",
] + [
    f"{window}:{centre + 0.0002 * step:.4f}~{centre + 0.0052 + 0.0002 * step:.4f}GHz"
    for window, centre in [(0, 230.52), (1, 232.52)]
    for step in range(6)
]

GRIDS: list[dict[str, Any]] = [
    {}, dict(nchan=5), dict(start=20), dict(start=20, nchan=4, width=3), dict(width=3), dict(width=-1),
    dict(start=30, width=-2), dict(start=30, width=-3, nchan=4), dict(width=-3, nchan=4),
    dict(start="230.52GHz"), dict(start="230.52GHz", width="1.3MHz"), dict(start="230.52GHz", width="-1.3MHz"),
    dict(width="1.3MHz"), dict(width="-1.3MHz"), dict(width="-1.3MHz", nchan=4),
    dict(start="10km/s"), dict(start="10km/s", width="1.7km/s"), dict(start="10km/s", width="-1.7km/s"),
    dict(width="1.7km/s"), dict(width="-1.7km/s", nchan=4), dict(start="-60km/s", width="5km/s", nchan=30),
    dict(start="10km/s", width="1.7km/s", veltype="optical"), dict(start="10km/s", nchan=4, veltype="optical"),
    dict(width="-1.7km/s", veltype="optical"), dict(specmode="mfs"),
]
SELECTIONS = [("small", "0"), ("small", ""), ("windows", "0"), ("windows", "0:10~40"), ("small", "0:10~20;30~45")]
AXES = [(name, dict(spw=spw) | grid) for name, spw in SELECTIONS for grid in GRIDS] + [
    ("windows", dict(spw=spw) | grid)
    for spw in ["0,4", "0,1", "1,2", "0:10~40,4:5~20"]
    for grid in [{}, dict(start=12, width=2, nchan=3), dict(start="10km/s", nchan=3), dict(specmode="mfs")]
] + [
    (name, dict(spw=spw, start=start, nchan=3))
    for name, spw in [("small", ""), ("windows", "0,4"), ("windows", "0,1")]
    for start in [62, 63, 64, 70]
] + [
    ("windows", dict(spw=spw) | grid)
    for spw in ["1:10~40", "0:5~20", "0:45~60", "1:10~40,5:5~20", "1:10~40,5:35~50"]
    for grid in [{}, dict(nchan=3), dict(width="2MHz"), dict(start=15)]
] + [
    ("small", dict(spw="1") | grid)
    for grid in [
        dict(outframe="BARY"), dict(outframe="TOPO"), dict(specmode="cubedata"), dict(spw="0:7"),
        dict(specmode="cubedata", start="30km/s", width="2km/s"), dict(specmode="mfs", reffreq="230GHz"),
        dict(start=3, width="1MHz"), dict(start="10km/s", width=2), dict(start="10km/s", width="1MHz"),
        dict(start="230.52GHz", width=2), dict(start=60, nchan=10), dict(start=70, nchan=3), dict(nchan=80),
        dict(start="10km/s", width="0.2km/s", nchan=5), dict(start="-60km/s", width="5km/s"), dict(start=-2, nchan=5),
        dict(start="231GHz", nchan=3), dict(start="10km/s", width="2km/s", nchan=1), dict(width=3, veltype="optical"),
        dict(start="230.52GHz", width="1MHz", nchan=4, veltype="optical"), dict(specmode="mfs", outframe="BARY"),
        dict(spw="0:0~20"), dict(spw="0:20~63"), dict(spw="0:1~20"), dict(start=0, width="1MHz"),
        dict(start="10km/s", width=1), dict(specmode="mfs", reffreq="231GHz"),
        dict(specmode="mfs", reffreq="230.52GHz"),
        dict(start="230.519GHz", width="2MHz"), dict(start="230.5GHz", width="2MHz"), dict(width="50MHz"),
        dict(start="230.55GHz", width="-2MHz"), dict(start="230.5GHz", width="2MHz", nchan=12), dict(width=100),
        dict(start="230.6GHz", width="-2MHz", nchan=30), dict(start="-15km/s", width="3km/s"),
    ]
] + [
    ("small", dict(spw="0", restfreq="240GHz", veltype="optical") | grid)
    for grid in [
        dict(start="12295km/s", width="2km/s", nchan=15), dict(start="12325km/s", width="-2km/s", nchan=14),
        dict(start="12295km/s", nchan=40), dict(width="2km/s", nchan=4), dict(width="2km/s"),
        dict(start="12000km/s", width="20km/s", nchan=30),
    ]
]

measures = casatools.measures()


def direction(frame: str, ra: float, dec: float) -> dict:
    return measures.direction(frame, f"{ra!r}rad", f"{dec!r}rad")


def site_of(telescope: str) -> list[float]:
    return measures.addxvalue(measures.measure(measures.observatory(telescope), "ITRF"))["value"].tolist()


def factor(source: str, target: str, time: float, telescope: str, towards: dict) -> float:
    measures.doframe(measures.epoch("UTC", f"{float(time)!r}s"))
    measures.doframe(measures.observatory(telescope))
    measures.doframe(towards)
    return measures.measure(measures.frequency(source, "1GHz"), target)["m0"]["value"] / 1e9


def random_place(rng: np.random.Generator) -> tuple[float, float]:
    return round(rng.uniform(0, 2 * np.pi), 4), round(float(np.arcsin(rng.uniform(-1, 1))), 4)


def doppler() -> list[dict]:
    rng, cases = np.random.default_rng(1), []
    for index in range(120):
        telescope, time = ["ALMA", "VLA", "NOEMA"][index % 3], round(rng.uniform(44239, 70172) * 86400)
        ra, dec = random_place(rng)
        factors = {
            frame: factor("TOPO", frame, time, telescope, direction("J2000", ra, dec))
            for frame in ["GEO", "BARY", "LSRK", "LSRD"]
        }
        cases.append(dict(site=[round(x) for x in site_of(telescope)], time=time, ra=ra, dec=dec, factors=factors))
    return cases


def sky() -> list[dict]:
    rng, cases = np.random.default_rng(2), []
    frames = ["J2000", "ICRS", "B1950"]
    for source in frames:
        for target in [frame for frame in frames if frame != source]:
            for _ in range(4):
                ra, dec = random_place(rng)
                found = casatools.measures().measure(direction(source, ra, dec), target)
                cases.append(dict(given=dict(frame=source, ra=ra, dec=dec),
                                  found=dict(frame=target, ra=found["m0"]["value"], dec=found["m1"]["value"])))
    return cases


def read_windows(vis: str) -> list[dict]:
    table = casatools.table()
    table.open(f"{vis}/SPECTRAL_WINDOW")
    windows = [
        dict(name=table.getcell("NAME", row), frame=FRAME_NAMES[table.getcell("MEAS_FREQ_REF", row)],
             first=table.getcell("CHAN_FREQ", row)[0], width=table.getcell("CHAN_WIDTH", row)[0],
             count=table.getcell("NUM_CHAN", row))
        for row in range(table.nrows())
    ]
    table.close()
    return windows


def fill_column(path: str, column: str, values: list[str]) -> None:
    table = casatools.table()
    table.open(path, nomodify=False)
    while table.nrows() < len(values):
        table.copyrows(path, startrowin=0, nrow=1)
    table.putcol(column, values)
    table.close()


def apart(question: Callable[..., Any], *values: Any) -> Any:
    """Asks in a process of its own, since some input aborts CASA. None where it refuses or aborts."""
    answer = Path("answer.json")
    answer.write_text("null")
    if os.fork() == 0:
        try:
            answer.write_text(json.dumps(question(*values)))
        except RuntimeError as error:
            print(values, error, flush=True)
        finally:
            os._exit(0)
    os.wait()
    return json.loads(answer.read_text())


def selected(vis: str, parameter: str, text: str, key: str) -> list:
    tool = casatools.ms()
    tool.open(vis)
    tool.msselect({parameter: text}, onlyparse=True)
    return tool.msselectedindices()[key].tolist()


def selection() -> dict:
    vis = shutil.copytree("windows.ms", "renamed.ms")
    fill_column(f"{vis}/FIELD", "NAME", FIELD_NAMES)
    fill_column(f"{vis}/STATE", "OBS_MODE", INTENT_NAMES)
    return dict(
        fields=FIELD_NAMES, states=INTENT_NAMES, windows=read_windows(vis),
        field=[[text, apart(selected, vis, "field", text, "field")] for text in FIELDS],
        intent=[[text, apart(selected, vis, "scanintent", text, "stateid")] for text in INTENTS],
        spw=[[text, apart(selected, vis, "spw", text, "channel")] for text in WINDOWS],
    )


def describe(vis: str) -> dict:
    table = casatools.table()
    table.open(f"{vis}/FIELD")
    ra, dec = table.getcell("PHASE_DIR", 1).ravel().tolist()
    table.close()
    table.open(vis)
    times, ids, on_target = table.getcol("TIME"), table.getcol("DATA_DESC_ID"), table.getcol("FIELD_ID") == 1
    table.close()
    windows = read_windows(vis)
    for index, window in enumerate(windows):
        window["times"] = np.unique(times[on_target & (ids == index)]).round(2).tolist()
    return dict(direction=dict(frame="ICRS", ra=ra, dec=dec), site=site_of("ALMA"), windows=windows)


def image_axis(vis: str, parameters: dict) -> dict | None:
    """The count of planes, the frequencies of the first, second and last, and the increment; None if CASA refuses."""
    with tempfile.TemporaryDirectory(dir=".") as folder:
        # These are tclean's first steps. The rest of it takes minutes for the cubes that span several windows.
        try:
            imager = PySynthesisImager(params=ImagerParameters(
                msname=vis, imagename=f"{folder}/axis", field="Disk", datacolumn="data", imsize=8, cell="0.1arcsec",
                **dict(specmode="cube", nchan=-1, restfreq=REST) | parameters))
            imager.initializeImagers()
        except RuntimeError as error:
            print(parameters, error, flush=True)
            return None
        system, count = casatools.coordsys(), imager.SItool.updatenchan()
        system.fromrecord(imager.SItool.getcsys()["coordsys"])
        imager.deleteTools()
    planes = sorted({0, min(1, count - 1), count - 1})
    frequencies = [[plane, round(system.toworld([0, 0, 0, plane])["numeric"][3], 1)] for plane in planes]
    return dict(count=count, frequencies=frequencies, increment=round(system.increment()["numeric"][3], 2))


def axes() -> dict:
    return dict(
        sets=[[name, describe(f"{name}.ms")] for name in ["small", "windows"]],
        cases=[[name, parameters, image_axis(f"{name}.ms", parameters)] for name, parameters in AXES],
    )


def one_case_a_line(value: list | dict) -> str:
    if isinstance(value, dict):
        return "{\n" + ",\n".join(f'"{key}": {one_case_a_line(cases)}' for key, cases in value.items()) + "\n}"
    return "[\n" + ",\n".join(json.dumps(case, separators=(",", ":")) for case in value) + "\n]"


def main() -> None:
    data, parts = Path(sys.argv[1]).resolve(), dict(doppler=doppler, sky=sky, selection=selection, axes=axes)
    FIXTURES.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in ["small.ms", "windows.ms"]:
            shutil.copytree(data / name, name)
        for part in sys.argv[2:] or parts:
            (FIXTURES / f"{part}.json").write_text(one_case_a_line(parts[part]()) + "\n")
        os.chdir(data)  # CASA aborts on leaving if its folder has gone.


if __name__ == "__main__":
    main()
