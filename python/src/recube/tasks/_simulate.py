# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Number, Text
from .._stored import Stored


@task
def simulate(
    *,
    name: Text | None = "Disk",
    source: Text | None = "disk",
    antennas: Number | None = 30,
    scans: Number | None = 40,
    integrations: Number | None = 1,
    integration: Text | None = "1s",
    nchan: Number | None = 96,
    windows: Number | None = 1,
    pointings: Number | None = 1,
    day: Number | None = 0,
    width: Text | None = "0.4km/s",
    noise: Text | None = "0.25Jy",
    radius: Text | None = "3arcsec",
    inclination: Text | None = "45deg",
    pa: Text | None = "60deg",
    systemic: Text | None = "5km/s",
    continuum: Text | None = "0.3Jy",
    line: Flag | None = True,
    phaseerror: Text | None = "0deg",
    amplitudeerror: Number | None = 0,
    seed: Number | None = 1,
) -> Handle[Stored]:
    """
    ALMA-like visibilities of a rotating disk: dust, and 30 Jy km/s of CO 2-1 (230.538 GHz) within about 8 km/s of the
    systemic velocity. The primary beam is applied only in a mosaic.

    Parameters
    ----------
    name
        The field's name. Takes a name.
    source
        `'disk'` (the default) is in Keplerian rotation. A `'galaxy'` turns at a flat 200 km/s, so give it a `width`
        such as `'10km/s'`. Takes one of 'disk', 'galaxy'.
    antennas
        The number of antennas. Takes a whole number from 3 to 100.
    scans
        Scans, spread over four hours. Takes a whole number from 1 to 10000.
    integrations
        The integrations in each scan. Takes a whole number from 1 to 100.
    integration
        The length of an integration. Takes a quantity with its unit, such as '6s'.
    nchan
        Channels, centred on the line, in LSRK and in rising frequency. Takes a whole number from 1 to 4096.
    windows
        Spectral windows. The first has the line, and each of the others is 1 GHz above the last. Takes a whole number
        from 1 to 16.
    pointings
        More than 1 gives a mosaic: a ring of fields, which the scans visit in turn, with the primary beam applied.
        Takes a whole number from 1 to 12.
    day
        Days after 2024 March 1. Give each execution its own day and `seed`. Takes a whole number from 0 to 365.
    width
        The width of a channel. Takes a quantity with its unit, such as '0.4km/s'.
    noise
        The noise in each part of each visibility. Takes a quantity with its unit, such as '0.25Jy'.
    radius
        The disk's outer radius. Takes a quantity with its unit, such as '3arcsec'.
    inclination
        The disk's inclination, 0 being face-on. Takes a quantity with its unit, such as '45deg'.
    pa
        The position angle of the receding side, east of north. Takes a quantity with its unit, such as '60deg'.
    systemic
        The disk's systemic velocity. Takes a quantity with its unit, such as '5km/s'.
    continuum
        The flux of the dust. Takes a quantity with its unit, such as '0.3Jy'.
    line
        False leaves the line out. With `continuum='0Jy'` too, the sky is empty. Takes True or False.
    phaseerror
        The rms of each antenna's phase at a scan's start. Each integration adds 0.15 of it, at random. Takes a quantity
        with its unit, such as '30deg'.
    amplitudeerror
        The rms of each antenna's amplitude about 1, drawn for each scan. Takes a number from 0 to 0.3.
    seed
        Chooses the antennas' places, their errors and the noise. Takes a whole number from 0 to 4294967295.
    """
