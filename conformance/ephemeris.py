"""Copies a simulated set, and has CASA attach an ephemeris to its target, which thereby becomes a comet.

    casa-python ephemeris.py small.ms moving.ms [--topocentric]

The comet starts where the target was, and moves by 20 arcsec an hour. Its velocity keeps the line in the band, and
swings by 1.5 km/s within a track. With --topocentric the table is for ALMA's site, the comet is far away, and
the field is off the comet.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
from casatools import measures, ms, table

TARGET = 1
STEP_DAYS = 1 / 72
AU_PER_DAY_IN_KMS = 149_597_870.7 / 86_400
UNITS = {"MJD": "d", "RA": "deg", "DEC": "deg", "Rho": "AU", "RadVel": "AU/d"}
ALMA = {"GeoLong": -67.7549, "GeoLat": -23.0229, "GeoDist": 5.0568}
OFFSET_ARCSEC = (1.5, -1.0)


def resting_velocity(day: float, ra: float, dec: float) -> float:
    """In km/s from the Earth's centre, of a body at rest in LSRK."""
    tool = measures()
    tool.doframe(tool.epoch("UTC", f"{day}d"))
    tool.doframe(tool.observatory("ALMA"))
    tool.doframe(tool.direction("ICRS", f"{ra}deg", f"{dec}deg"))
    return tool.measure(tool.radialvelocity("LSRK", "0km/s"), "GEO")["m0"]["value"] / 1e3


def track(first_day: float, last_day: float, ra: float, dec: float, distance: float) -> dict[str, np.ndarray]:
    days = np.arange(np.floor(first_day) - 1, last_day + 1, STEP_DAYS)
    elapsed = days - first_day
    ras, decs = ra + 0.12 * elapsed, dec - 0.06 * elapsed
    knots = range(0, len(days), 72)
    resting = np.interp(days, days[knots], [resting_velocity(days[at], ras[at], decs[at]) for at in knots])
    velocity = resting + 0.75 * np.sin(2 * np.pi * elapsed / 0.2)
    distances = distance + 0.002 * elapsed
    return {"MJD": days, "RA": ras, "DEC": decs, "Rho": distances, "RadVel": velocity / AU_PER_DAY_IN_KMS}


def write_ephemeris(path: Path, columns: dict[str, np.ndarray], topocentric: bool) -> None:
    tool = table()
    tool.create(str(path), {name: {"valueType": "double"} for name in columns}, nrow=len(columns["MJD"]))
    for name, values in columns.items():
        tool.putcol(name, values)
        tool.putcolkeywords(name, {"UNIT": UNITS[name], "QuantumUnits": np.array([UNITS[name]])})
    tool.putkeywords((ALMA if topocentric else dict.fromkeys(ALMA, 0.0)) | {
        "MJD0": columns["MJD"][0] - STEP_DAYS, "dMJD": STEP_DAYS, "NAME": "Comet", "posrefsys": "ICRF/ICRS",
        "obsloc": "ALMA" if topocentric else "GEOCENTRIC", "VS_CREATE": "2022/01/01/00:00",
        "VS_DATE": "2022/01/01/00:00", "VS_TYPE": "Table of comet/planetary positions", "VS_VERSION": "0001.0001",
    })
    tool.putinfo({"type": "IERS", "subType": "Comet", "readme": ""})
    tool.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("original")
    parser.add_argument("out")
    parser.add_argument("--topocentric", action="store_true")
    options = parser.parse_args()
    shutil.copytree(options.original, options.out)
    tool = table()
    tool.open(options.out)
    days = tool.getcol("TIME") / 86_400
    tool.open(f"{options.out}/FIELD")
    ra, dec = np.degrees(tool.getcell("PHASE_DIR", TARGET).ravel())
    tool.close()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "comet.tab")
        columns = track(days.min(), days.max(), ra, dec, 60 if options.topocentric else 0.4)
        write_ephemeris(path, columns, options.topocentric)
        visibilities = ms()
        visibilities.open(options.out, nomodify=False)
        if not visibilities.addephemeris(0, str(path), "Comet", TARGET):
            raise SystemExit("CASA did not attach the ephemeris")
        visibilities.close()
    # With an ephemeris, these columns hold offsets from it.
    offset = np.radians(OFFSET_ARCSEC if options.topocentric else (0, 0)).reshape(2, 1) / 3600
    tool.open(f"{options.out}/FIELD", nomodify=False)
    for column in ("PHASE_DIR", "DELAY_DIR", "REFERENCE_DIR"):
        tool.putcell(column, TARGET, offset)
    tool.close()


if __name__ == "__main__":
    main()
