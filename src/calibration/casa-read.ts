// Reads CASA's G and T tables.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { DataError } from '../errors.ts'
import { damaged } from '../formats/casacore/byte-file.ts'
import { openTable } from '../formats/casacore/open.ts'
import { numbersOf, stringsOf } from '../formats/casacore/record.ts'
import { type CasaTable, requireColumn } from '../formats/casacore/table.ts'
import { readAntennas, readFields, readObservations, readWindows, withSubtable } from '../formats/ms/subtables.ts'
import type { Window } from '../vis/meta.ts'
import { ignoreWarnings, type Warn } from '../warn.ts'
import { type GainTable, type GainType, handsOf, type Solution } from './table.ts'

/** CASA's tables do not say which windows were combined, so ours have a keyword for it. */
export const SPWMAP_KEYWORD = 'RECUBE_SPWMAP'

const SUBTABLES = ['ANTENNA', 'FIELD', 'SPECTRAL_WINDOW', 'OBSERVATION']

/** What each type of table that recube refuses is for, for the message. The first pattern that matches counts. */
const PURPOSES: readonly (readonly [RegExp, string])[] = [
  [/TSYS/, 'system temperatures'],
  [/^B/, 'a bandpass'],
  [/^KAntPos/, 'antenna positions'],
  [/^K/, 'delays'],
  [/^Fringe/, 'fringe fits'],
  [/^D/, 'polarization leakage'],
  [/^X/, 'cross-hand phases'],
  [/^Tf/, 'gains by channel'],
  [/^TOpac/, 'opacities'],
  [/^EGainCurve|^EPowerCurve/, 'gain curves'],
  [/^[AM]f? Mueller/, 'corrections by baseline'],
]

function typeOf(table: CasaTable): GainType {
  const { path, columns } = table
  const [name] = stringsOf(table.keywords(), 'VisCal')
  if (name === 'G Jones') return 'G'
  if (name === 'T Jones') return 'T'
  if (name !== undefined) {
    const purpose = PURPOSES.find(([pattern]) => pattern.test(name))?.[1]
    throw new DataError(
      `${path} is a table of type '${name}'${purpose ? ` (${purpose})` : ''}, and recube applies only 'G Jones' and ` +
        "'T Jones'. Apply it with CASA's applycal, and read the corrected data with readVis.",
    )
  }
  if (columns.has('CAL_DESC_ID')) {
    throw new DataError(`${path} is a calibration table in the format of CASA before 3.4. Solve for it again.`)
  }
  if (columns.has('UVW')) throw new DataError(`${path} is a MeasurementSet, not a calibration table. Use readVis.`)
  if (columns.has('map')) throw new DataError(`${path} is an image, not a calibration table. Use readImage.`)
  throw new DataError(`${path} is a table, but not a calibration table. Give one that gaincal wrote.`)
}

function withTable<Value>(path: string, read: (table: CasaTable, type: GainType) => Value): Value {
  if (!existsSync(path)) throw new DataError(`${path} does not exist. Check the path of the calibration table.`)
  if (!existsSync(join(path, 'table.dat'))) {
    throw new DataError(`${path} is not a calibration table, which is a folder with a table.dat. Check the path.`)
  }
  const table = openTable(path)
  try {
    return read(table, typeOf(table))
  } finally {
    table.close()
  }
}

/** The files that a table is read from. A table of another type is refused. */
export const filesOfGains = (path: string): string[] =>
  withTable(path, (table) => [
    ...table.files(),
    ...SUBTABLES.flatMap((name) => withSubtable(table, name, (subtable) => subtable.files()) ?? []),
  ])

/** Makes a window one channel wide. In CASA's tables, a window without solutions may keep all the data's channels. */
function asOneChannel({ name, frame, frequencies, widths }: Window): Window {
  const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0)
  const centre = sum(frequencies) / Math.max(1, frequencies.length)
  return { name, frame, frequencies: Float64Array.of(centre), widths: Float64Array.of(sum(widths)) }
}

/** The arrays of all rows, by row and then hand. Errors and ratios that a table lacks are 0. */
function readCells(table: CasaTable, hands: number): Pick<Solution, 'gains' | 'flags' | 'errors' | 'snr'> {
  const { rowCount } = table
  function read<Into extends Float32Array | Uint8Array>(name: string, into: Into, isOptional = false): Into {
    const column = isOptional ? table.columns.get(name) : requireColumn(table, name)
    if (!column) return into
    for (const { start, end, shape } of column.shapes(0, rowCount)) {
      if (shape || !isOptional) column.read(start, end - start, [hands, 1], into, start * hands)
    }
    return into
  }
  const { type } = requireColumn(table, 'CPARAM').description
  if (type !== 'complex' && type !== 'dcomplex') throw damaged(table.path, `its gains are of type ${type}`)
  return {
    gains: read('CPARAM', new Float32Array(2 * hands * rowCount)),
    flags: read('FLAG', new Uint8Array(hands * rowCount)),
    errors: read('PARAMERR', new Float32Array(hands * rowCount), true),
    snr: read('SNR', new Float32Array(hands * rowCount), true),
  }
}

/** A solution's arrays with every gain flagged, for the table's rows to fill in. */
const noGains = (count: number): Pick<Solution, 'gains' | 'flags' | 'errors' | 'snr'> => ({
  gains: Float32Array.from({ length: 2 * count }, (_, at) => 1 - (at % 2)),
  flags: new Uint8Array(count).fill(1),
  errors: new Float32Array(count),
  snr: new Float32Array(count),
})

function readSolutions(table: CasaTable, parts: Omit<GainTable, 'solutions'>, warn: Warn): Solution[] {
  const { path, rowCount } = table
  const [hands, antennaCount] = [handsOf(parts.type), parts.antennas.length]
  const [times, intervals, windows, fields, scans, antennas, references] =
    'TIME INTERVAL SPECTRAL_WINDOW_ID FIELD_ID SCAN_NUMBER ANTENNA1 ANTENNA2'
      .split(' ')
      .map((name) => requireColumn(table, name).numbers())
  const observations = table.columns.get('OBSERVATION_ID')?.numbers() ?? new Float64Array(rowCount)
  const cells = readCells(table, hands)
  const found = new Map<string, { solution: Solution & { reference: number }; seen: Uint8Array }>()
  let unusable = 0
  for (let row = 0; row < rowCount; row++) {
    const [time, window, antenna] = [times[row], windows[row], antennas[row]]
    if (!Number.isFinite(time)) throw damaged(path, `row ${row} has the time ${time}`)
    if (!parts.windows[window]) throw damaged(path, `row ${row} names window ${window}, which is not listed`)
    if (!parts.antennas[antenna]) throw damaged(path, `row ${row} names antenna ${antenna}, which is not listed`)
    const ids = { time, window, field: fields[row], scan: scans[row], observation: observations[row] }
    const key = Object.values(ids).join()
    const entry = found.get(key) ?? {
      solution: { ...ids, interval: intervals[row], reference: -1, ...noGains(antennaCount * hands) },
      seen: new Uint8Array(antennaCount),
    }
    found.set(key, entry)
    const { solution, seen } = entry
    if (seen[antenna]++) {
      throw new DataError(
        `${path} has two solutions for antenna ${antenna} in window ${window} at one time (row ${row}), as when ` +
          'gaincal is run twice with append=True. Solve for it again, into a new table.',
      )
    }
    if (solution.reference < 0 && parts.antennas[references[row]]) solution.reference = references[row]
    for (let hand = 0, from = row * hands, to = antenna * hands; hand < hands; hand++, from++, to++) {
      const [real, imaginary] = [cells.gains[2 * from], cells.gains[2 * from + 1]]
      solution.errors[to] = cells.errors[from] || 0
      solution.snr[to] = cells.snr[from] || 0
      if (Number.isFinite(real + imaginary) && (real !== 0 || imaginary !== 0)) {
        solution.gains[2 * to] = real
        solution.gains[2 * to + 1] = imaginary
        solution.flags[to] = cells.flags[from]
      } else if (!cells.flags[from]) unusable++
    }
  }
  if (unusable > 0) warn(`has unflagged gains that are zero or not finite (${unusable}). They are flagged.`)
  const absent = found.size * antennaCount - rowCount
  if (absent > 0) {
    warn(
      `lacks ${absent} of the ${absent + rowCount} rows that would give every antenna a gain at every time. ` +
        'Those count as flagged, and are not interpolated across.',
    )
  }
  return [...found.values()].map(({ solution }) => solution).sort((a, b) => a.time - b.time || a.window - b.window)
}

/** Each warning is a sentence that lacks its subject, the table's name. */
export function readGains(path: string, warn: Warn = ignoreWarnings): GainTable {
  return withTable(path, (main, type) => {
    if (main.rowCount === 0) throw new DataError(`${path} holds no solutions. Solve for it again.`)
    const list = <Row>(name: string, read: (table: CasaTable) => Row[]): Row[] => withSubtable(main, name, read) ?? []
    const windows = list('SPECTRAL_WINDOW', readWindows).map(asOneChannel)
    const spwmap = numbersOf(main.keywords(), SPWMAP_KEYWORD)
    const parts = {
      type,
      antennas: list('ANTENNA', readAntennas),
      fields: list('FIELD', readFields),
      observations: list('OBSERVATION', readObservations),
      windows,
      ...(spwmap.length > 0 && { spwmap }),
    }
    return { ...parts, solutions: readSolutions(main, parts, warn) }
  })
}
