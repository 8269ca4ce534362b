// Reads a MeasurementSet's subtables into a VisMeta.
import type { Direction } from '../../sky/direction.ts'
import { SKY_FRAMES } from '../../sky/frames.ts'
import { frameConversion } from '../../sky/map-frames.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import { add, directionOf, norm, unitVector } from '../../sky/vectors.ts'
import type { Antenna, Field, Observation, RestFrequency, VisMeta, Window } from '../../vis/meta.ts'
import { damaged } from '../casacore/byte-file.ts'
import { DIRECTION_CODES, FREQUENCY_CODES, fixedFrame, framesOf, scaleTo } from '../casacore/measures.ts'
import { type CasaTable, requireColumn } from '../casacore/table.ts'
import { correlationName } from './correlations.ts'
import { readEphemerides } from './ephemeris.ts'

export const REQUIRED_SUBTABLES = ['ANTENNA', 'DATA_DESCRIPTION', 'FIELD', 'POLARIZATION', 'SPECTRAL_WINDOW']
export const OPTIONAL_SUBTABLES = ['OBSERVATION', 'SOURCE', 'STATE']

/** Reads from a subtable and closes it; undefined if an optional one is absent. */
export function withSubtable<T>(main: CasaTable, name: string, read: (table: CasaTable) => T): T | undefined {
  const table = main.subtable(name)
  if (!table && REQUIRED_SUBTABLES.includes(name)) throw damaged(main.path, `its ${name} table is missing`)
  try {
    return table && read(table)
  } finally {
    table?.close()
  }
}

const optionalStrings = (table: CasaTable, name: string): string[] => table.columns.get(name)?.strings() ?? []
const optionalNumbers = (table: CasaTable, name: string): ArrayLike<number> => table.columns.get(name)?.numbers() ?? []

/** Each row's numbers, in `unit` if one is given. */
function arraysOf(table: CasaTable, name: string, unit?: 'rad' | 'Hz' | 'm'): Float64Array[] {
  const column = requireColumn(table, name)
  const scale = unit ? scaleTo(unit, table, name) : 1
  const arrays: Float64Array[] = []
  for (let row = 0; row < table.rowCount; row++) arrays.push(column.numbersAt(row).map((value) => value * scale))
  return arrays
}

export function readAntennas(table: CasaTable): Antenna[] {
  const names = optionalStrings(table, 'NAME')
  const stations = optionalStrings(table, 'STATION')
  const diameters = optionalNumbers(table, 'DISH_DIAMETER')
  return arraysOf(table, 'POSITION', 'm').map(([x = 0, y = 0, z = 0], row) => ({
    name: names[row] ?? '',
    station: stations[row] ?? '',
    position: [x, y, z],
    diameter: diameters[row] ?? 0,
  }))
}

/** A milliarcsecond, in radians. Columns that differ by less have only been rounded differently. */
const MIN_POINTING_OFFSET = 5e-9

/** Frames in which the stored numbers are only an offset from a body that moves. */
const BODIES = Object.entries(DIRECTION_CODES).flatMap(([code, name]) => (Number(code) >= 32 ? [name] : []))

/**
 * Where the dishes pointed, for each field whose phase centre was moved afterwards: the programs that move it change
 * PHASE_DIR and leave DELAY_DIR. Some writers leave DELAY_DIR at zero, or label the same numbers with another frame.
 */
function readPointings(table: CasaTable, fields: readonly Field[]): (Direction | undefined)[] {
  if (!table.columns.has('DELAY_DIR')) return []
  const frames = framesOf(table, 'DELAY_DIR', DIRECTION_CODES)
  return arraysOf(table, 'DELAY_DIR', 'rad').map(([ra = 0, dec = 0], row) => {
    const { direction, moves } = fields[row]
    if (moves || (ra === 0 && dec === 0)) return undefined
    const listed = unitVector({ ra, dec })
    if (!(norm(add(listed, unitVector(direction), -1)) > MIN_POINTING_OFFSET)) return undefined
    const frame = frames?.[row] ?? direction.frame
    if (frame === direction.frame) return { frame, ra, dec }
    if (!SKY_FRAMES.includes(frame) || !SKY_FRAMES.includes(direction.frame)) return undefined
    return directionOf(frameConversion(frame, direction.frame)(listed), direction.frame)
  })
}

export function readFields(table: CasaTable): Field[] {
  const names = optionalStrings(table, 'NAME')
  const sources = optionalNumbers(table, 'SOURCE_ID')
  const ephemerides = optionalNumbers(table, 'EPHEMERIS_ID')
  const tracks = readEphemerides(table)
  const orders = optionalNumbers(table, 'NUM_POLY')
  const frames = framesOf(table, 'PHASE_DIR', DIRECTION_CODES)
  const epochs = optionalNumbers(table, 'TIME')
  const fields = arraysOf(table, 'PHASE_DIR', 'rad').map((terms, row): Field => {
    if (terms.length < 2) throw damaged(table.path, `field ${row} has no PHASE_DIR`)
    const frame = frames?.[row] ?? 'J2000'
    const order = Math.min(orders[row] ?? 0, terms.length / 2 - 1)
    const higher = Array.from({ length: order }, (_, at) => [terms[2 * at + 2], terms[2 * at + 3]] as const)
    const drifts = higher.flat().some((term) => term !== 0)
    const followsBody = ephemerides[row] >= 0 || BODIES.includes(frame)
    const ephemeris = drifts ? undefined : tracks.get(ephemerides[row])
    return {
      name: names[row] ?? '',
      direction: { frame, ra: terms[0], dec: terms[1] },
      source: sources[row] ?? -1,
      moves: drifts || followsBody,
      ...(ephemeris && { ephemeris }),
      ...(drifts && !followsBody && { drift: { epoch: epochs[row] ?? 0, terms: higher } }),
    }
  })
  const pointings = readPointings(table, fields)
  return fields.map((field, row) => (pointings[row] ? { ...field, pointing: pointings[row] } : field))
}

export function readWindows(table: CasaTable): Window[] {
  const names = optionalStrings(table, 'NAME')
  // Some writers fix the column's frame at casacore's default and put the true one in MEAS_FREQ_REF, which CASA obeys.
  const stated = Array.from(optionalNumbers(table, 'MEAS_FREQ_REF'), (code) => FREQUENCY_CODES[code])
  const overruled = stated.length > 0 && fixedFrame(table, 'CHAN_FREQ') !== undefined
  const frames = overruled ? stated : (framesOf(table, 'CHAN_FREQ', FREQUENCY_CODES) ?? stated)
  const widths = arraysOf(table, 'CHAN_WIDTH', 'Hz')
  const ifDistinct = (key: 'bandwidths' | 'resolutions', name: string, row: number): Partial<Window> => {
    const values = table.columns.get(name)?.numbersAt(row)
    const isDistinct =
      values?.length === widths[row].length && values.some((value, at) => value !== Math.abs(widths[row][at]))
    return isDistinct ? { [key]: values } : {}
  }
  const references = optionalNumbers(table, 'REF_FREQUENCY')
  const referenceOf = (frequency: number, channels: Float64Array): Partial<Window> => {
    const [first, last] = [channels[0], channels[channels.length - 1]]
    return frequency > 0 && frequency !== Math.min(first, last) ? { reference: { frequency, first, last } } : {}
  }
  return arraysOf(table, 'CHAN_FREQ', 'Hz').map((frequencies, row) => {
    if (widths[row].length !== frequencies.length) {
      throw damaged(table.path, `window ${row} has ${frequencies.length} channels but ${widths[row].length} widths`)
    }
    const frame = Object.values(FREQUENCY_CODES).includes(frames[row]) ? (frames[row] as FrequencyFrame) : 'Undefined'
    return {
      name: names[row] ?? '',
      frame,
      frequencies,
      widths: widths[row],
      ...referenceOf(references[row], frequencies),
      ...ifDistinct('bandwidths', 'EFFECTIVE_BW', row),
      ...ifDistinct('resolutions', 'RESOLUTION', row),
    }
  })
}

const readPolarizations = (table: CasaTable): string[][] =>
  arraysOf(table, 'CORR_TYPE').map((codes) => Array.from(codes, correlationName))

function readDescriptions(table: CasaTable): VisMeta['descriptions'] {
  const polarizations = requireColumn(table, 'POLARIZATION_ID').numbers()
  const windows = requireColumn(table, 'SPECTRAL_WINDOW_ID').numbers()
  return Array.from(windows, (window, row) => ({ window, polarization: polarizations[row] }))
}

export function readObservations(table: CasaTable): Observation[] {
  const observers = optionalStrings(table, 'OBSERVER')
  const projects = optionalStrings(table, 'PROJECT')
  return optionalStrings(table, 'TELESCOPE_NAME').map((telescope, row) => ({
    telescope,
    observer: observers[row] ?? '',
    project: projects[row] ?? '',
    span: Array.from(table.columns.get('TIME_RANGE')?.numbersAt(row) ?? []),
  }))
}

function readRestFrequencies(table: CasaTable): RestFrequency[] {
  if (!table.columns.has('REST_FREQUENCY')) return []
  const sources = requireColumn(table, 'SOURCE_ID').numbers()
  const windows = requireColumn(table, 'SPECTRAL_WINDOW_ID').numbers()
  // Writers that know of no line put 0 or -1. Some mislabel the unit, which is always Hz.
  return arraysOf(table, 'REST_FREQUENCY').flatMap((lines, row) =>
    [...lines]
      .filter((line) => line > 0)
      .map((frequency) => ({ source: sources[row], window: windows[row], frequency })),
  )
}

export function readMeta(main: CasaTable): VisMeta {
  const list = <T>(name: string, read: (table: CasaTable) => readonly T[]): readonly T[] =>
    withSubtable(main, name, read) ?? []
  const observations = list('OBSERVATION', readObservations)
  const meta = {
    antennas: list('ANTENNA', readAntennas),
    fields: list('FIELD', readFields),
    windows: list('SPECTRAL_WINDOW', readWindows),
    polarizations: list('POLARIZATION', readPolarizations),
    descriptions: list('DATA_DESCRIPTION', readDescriptions),
    states: list('STATE', (table) => optionalStrings(table, 'OBS_MODE')),
    observations: observations.length > 0 ? observations : [{ telescope: '', observer: '', project: '' }],
    restFrequencies: list('SOURCE', readRestFrequencies),
  }
  meta.descriptions.forEach(({ window, polarization }, id) => {
    if (meta.windows[window] && meta.polarizations[polarization]) return
    throw damaged(
      main.path,
      `data description ${id} names window ${window} and polarization ${polarization}, of which one is not listed`,
    )
  })
  return meta
}
