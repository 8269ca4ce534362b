// Copies of the tiny set with other subtables.
import { renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { openTable } from '../../src/formats/casacore/open.ts'
import { columnsOf, rowsOf } from '../../src/formats/casacore/write/copy.ts'
import { textKeyword, textsKeyword } from '../../src/formats/casacore/write/record.ts'
import { writeTable } from '../../src/formats/casacore/write/table.ts'
import { siteOf } from '../../src/sky/sites.ts'
import { frameFactor } from '../../src/sky/spectral/doppler.ts'
import { openVis } from '../../src/vis/open.ts'
import { copyOfTiny, TINY } from '../nodes/pipeline/support.ts'

export const [DEGREE, LIGHT_KMS] = [Math.PI / 180, 299_792.458]
const tiny = openVis(TINY)
export const [{ direction }, site] = [tiny.meta.fields[1], siteOf(tiny.meta)]
const ids = tiny.readIds(0, tiny.rowCount)
export const START = ids.time[ids.field.indexOf(1)]
tiny.close()

/** In degrees a day: slow, so that the Earth's spin shifts the line as it does in the fixed field. */
export const DRIFT = 0.002

/** The comet drifts east, and recedes at `kms` in LSRK. */
export function writeEphemeris(
  vis,
  { kms = 0, days = 64, system = 'ICRF/ICRS', name = 'Comet', degrees = 'deg', repeats = false } = {},
) {
  const rows = Array.from({ length: 4 * days }, (_, row) => {
    const elapsed = row / 4 - 1
    const time = START + 86_400 * elapsed
    const place = { ...direction, ra: direction.ra + DRIFT * elapsed * DEGREE }
    const resting = (frameFactor('GEO', 'LSRK', time, site, direction) - 1) * LIGHT_KMS
    return { MJD: time / 86_400, RA: place.ra / DEGREE, DEC: place.dec / DEGREE, Rho: 2, RadVel: resting + kms }
  })
  const columns = Object.entries({ MJD: 'd', RA: degrees, DEC: degrees, Rho: 'AU', RadVel: 'km/s' }).map(
    ([name, unit]) => ({
      name,
      type: 'double',
      axes: 0,
      keywords: new Map([['QuantumUnits', textsKeyword([unit])]]),
    }),
  )
  const keywords = new Map(Object.entries({ NAME: textKeyword(name), posrefsys: textKeyword(system) }))
  writeTable(join(vis, 'FIELD/EPHEM0_Comet_59600.tab'), {
    columns,
    rows: repeats ? rows.toSpliced(4, 0, rows[4]) : rows,
    keywords,
  })
}

/** A copy of the tiny set whose target follows ephemeris 0, at an offset in radians. It has no table yet. */
export function movingCopy(offset = [0, 0], name = 'Disk') {
  return copyWithTarget({ NAME: name, EPHEMERIS_ID: 0, PHASE_DIR: { shape: [2, 1], values: offset } })
}

/** Writes a subtable again, with what `change` makes of its columns, rows and keywords. */
export function rewrite(vis, name, change) {
  const table = openTable(join(vis, name))
  const old = { columns: columnsOf(table), rows: [...rowsOf(table)], keywords: table.keywords() }
  writeTable(join(vis, 'new'), { ...old, ...change(old) })
  table.close()
  rmSync(join(vis, name), { recursive: true })
  renameSync(join(vis, 'new'), join(vis, name))
  return vis
}

/** A copy whose target has other cells in FIELD. */
export const copyWithTarget = (cells) =>
  rewrite(copyOfTiny(), 'FIELD', ({ columns, rows: [fixed, target] }) => ({
    columns: [...columns.filter(({ name }) => name !== 'EPHEMERIS_ID'), { name: 'EPHEMERIS_ID', type: 'int', axes: 0 }],
    rows: [
      { ...fixed, EPHEMERIS_ID: -1 },
      { ...target, EPHEMERIS_ID: -1, ...cells },
    ],
  }))
