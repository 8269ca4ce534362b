// The beams of a FITS image. Programs copy cards and tables that they do not understand, so a file may state its beam
// in several ways, some of them stale. Each is trusted only under the rules of the program that writes it.

import { everyPlane, statedBeam } from '../../image/files/beams.ts'
import type { ImageContents } from '../../image/files/image-file.ts'
import { angleUnit, DEGREE } from '../../image/files/sky-axes.ts'
import type { Beam, Geometry } from '../../image/header.ts'
import { ARCSEC } from '../../units/quantity.ts'
import { ignoreWarnings, type Warn } from '../../warn.ts'
import type { ByteFile } from '../casacore/byte-file.ts'
import { aipsBeams, type BeamPlanes, casaBeams, isAlike, unclearBeam } from './read-beam-tables.ts'
import { type FitsHeader, type HeaderDataUnit, splitNumber } from './read-header.ts'
import { findTables } from './read-table.ts'

/** A beam that is wider than this, in pixels, has been written in another unit than its reader expects. */
const MAX_BEAM_PIXELS = 1000

function cardBeam(header: FitsHeader, geometry: Geometry, warn: Warn): Beam | null | undefined {
  if (header.text('BMAJ') === undefined) return undefined
  const repeated = ['BMAJ', 'BMIN', 'BPA'].find((keyword) => header.contradicted.has(keyword))
  if (repeated) throw unclearBeam(header.path, `its header gives ${repeated} twice, with different values`)
  const [major, minor, angle] = ['BMAJ', 'BMIN', 'BPA'].map((keyword) => {
    const text = header.text(keyword)
    const found = splitNumber(text ?? '')
    return found ? found.value * angleUnit(header.path, found.unit) : text === undefined ? undefined : Number.NaN
  })
  const beam = statedBeam(major ?? 0, minor ?? major ?? 0, angle ?? 0, geometry)
  if (beam && minor === undefined) warn('has BMAJ and no BMIN, so its beam is taken as round.')
  else if (beam && angle === undefined && major !== minor) warn('has no BPA, so it is taken as 0.')
  return beam
}

const HISTORY_BEAM = /^\s*(\w*)[^/]*?BMAJ\s*=\s*([^\s,]+),?\s*BMIN\s*=\s*([^\s,]+),?\s*BPA\s*=\s*([^\s/]+)/i
/** AIPS keeps a header's beam in the history, in degrees. These tasks of its own log theirs there too, in arcsec. */
const ARCSEC_TASKS = /^(CONVL|IMAGR|APCLN|SDCLN|MX|CCRES|RSTOR|VTESS|UTESS)$/i

/**
 * The last beam in the history. A beam that a task logs as its input is skipped, since it does not describe the result.
 */
function historyBeam({ history }: FitsHeader, geometry: Geometry): Beam | null {
  const beams = history.flatMap((line) => {
    const [, program, ...numbers] = HISTORY_BEAM.exec(line) ?? []
    if (program === undefined || /\/.*\binput\b/i.test(line)) return []
    const [major, minor, angle] = numbers.map((text) => splitNumber(text)?.value ?? Number.NaN)
    const unit = ARCSEC_TASKS.test(program) ? ARCSEC : DEGREE
    return statedBeam(unit * major, unit * minor, DEGREE * angle, geometry) ?? []
  })
  return beams.at(-1) ?? null
}

function headerBeam(header: FitsHeader, geometry: Geometry, warn: Warn): Beam | null {
  const carded = cardBeam(header, geometry, warn)
  const beam = carded === undefined ? historyBeam(header, geometry) : carded
  const pixels = (beam?.major ?? 0) / Math.max(geometry.cellX, geometry.cellY)
  if (pixels <= MAX_BEAM_PIXELS) return beam
  throw unclearBeam(header.path, `its BMAJ would be ${Math.round(pixels)} pixels wide, so it cannot be in degrees`)
}

export function readBeams(
  file: ByteFile,
  units: readonly HeaderDataUnit[],
  header: FitsHeader,
  planes: BeamPlanes,
  warn: Warn,
): ImageContents['beams'] {
  const { geometry, frequencies, stokesCount } = planes
  // CASA reads its table only if CASAMBM says so. spectral-cube writes one without that keyword, and without BMAJ.
  const [isTabled, tables] = [header.flag('CASAMBM'), findTables(file, units, 'BEAMS')]
  if (tables.length > 0 && (isTabled ?? !cardBeam(header, geometry, ignoreWarnings))) {
    if (tables.length > 1) throw unclearBeam(file.path, `it has ${tables.length} BEAMS tables`)
    return casaBeams(tables[0], planes)
  }
  if (isTabled && !cardBeam(header, geometry, ignoreWarnings)) {
    warn('has lost the BEAMS table that its CASAMBM refers to, so it has no beam. Give readImage one as beam.')
    return undefined
  }

  const beam = headerBeam(header, geometry, warn)
  if (tables.length > 0) warn('has a BEAMS table without CASAMBM = T. As in CASA, that table is not used.')
  const cleanTable = findTables(file, units, 'AIPS CG').findLast(({ rowCount }) => rowCount > 0)
  const cleanBeams = cleanTable && aipsBeams(cleanTable, planes)
  if (beam && cleanBeams?.some((own) => own && !isAlike(own, beam))) {
    throw unclearBeam(
      file.path,
      "its AIPS CG table gives planes other beams than the header's, which its unit may refer to",
    )
  }
  return beam
    ? everyPlane(beam, frequencies.length, stokesCount)
    : cleanBeams && new Array(stokesCount).fill(cleanBeams)
}
