// The columns that version 2 of the MeasurementSet's definition asks for, and the optional ones that recube fills.
// Subtables have theirs in casacore's order, because CASA's concat refuses tables whose orders differ.
import { DIRECTION_CODES, FREQUENCY_CODES, type FrameCodes } from '../../casacore/measures.ts'
import type { TableKeyword } from '../../casacore/record.ts'
import type { ValueType } from '../../casacore/values.ts'
import type { NewColumn } from '../../casacore/write/description.ts'
import { recordKeyword, textKeyword, textsKeyword } from '../../casacore/write/record.ts'

type ColumnTraits = Readonly<Record<string, TableKeyword>>

/** The code of a frequency frame that is not known. */
export const UNDEFINED_FRAME = 64

const units = (...names: string[]): ColumnTraits => ({ QuantumUnits: textsKeyword(names) })

const measure = (type: string, frame: string): ColumnTraits => ({
  MEASINFO: recordKeyword({ type: textKeyword(type), Ref: textKeyword(frame) }),
})

/** A measure whose frame is a code in another column. */
function measureByRow(type: string, column: string, codes: FrameCodes): ColumnTraits {
  const values = Uint32Array.from(Object.keys(codes), Number)
  return {
    MEASINFO: recordKeyword({
      type: textKeyword(type),
      VarRefCol: textKeyword(column),
      TabRefTypes: textsKeyword(Object.values(codes)),
      TabRefCodes: { type: 'uint', shape: [values.length], values },
    }),
  }
}

/** Columns of one type. `axes` is their number, or the fixed shape. */
function columns(type: ValueType, names: string, axes: number | number[] = 0, traits: ColumnTraits = {}): NewColumn[] {
  const form = Array.isArray(axes) ? { axes: axes.length, shape: axes } : { axes }
  return names.split(' ').map((name) => ({ name, type, ...form, keywords: new Map(Object.entries(traits)) }))
}

const METRES = units('m', 'm', 'm')
const RADIANS = units('rad', 'rad')
const epochs = (names: string, axes: number | number[] = 0): NewColumn[] =>
  columns('double', names, axes, { ...units('s'), ...measure('epoch', 'UTC') })
const durations = (names: string): NewColumn[] => columns('double', names, 0, units('s'))
const positions = (names: string): NewColumn[] =>
  columns('double', names, [3], { ...METRES, ...measure('position', 'ITRF') })
const directions = (names: string, axes: number | number[], frame = 'J2000'): NewColumn[] =>
  columns('double', names, axes, { ...RADIANS, ...measure('direction', frame) })
const flagRow = (): NewColumn[] => columns('bool', 'FLAG_ROW')

/** A column's place in this list is the number of its storage manager. Those of no fixed shape are tiled. */
export const mainColumns = (uvwFrame = 'J2000'): NewColumn[] => [
  ...columns('double', 'UVW', [3], { ...METRES, ...measure('uvw', uvwFrame) }),
  ...columns('bool', 'FLAG', 2),
  ...columns('bool', 'FLAG_CATEGORY', 3, { CATEGORY: textsKeyword([]) }),
  ...columns('float', 'WEIGHT SIGMA', 1),
  ...columns('int', 'ANTENNA1 ANTENNA2 ARRAY_ID DATA_DESC_ID FEED1 FEED2 FIELD_ID'),
  ...columns('int', 'OBSERVATION_ID PROCESSOR_ID SCAN_NUMBER STATE_ID'),
  ...flagRow(),
  ...durations('EXPOSURE INTERVAL'),
  ...epochs('TIME TIME_CENTROID'),
  ...columns('complex', 'DATA CORRECTED_DATA MODEL_DATA', 2),
  ...columns('float', 'WEIGHT_SPECTRUM SIGMA_SPECTRUM', 2),
]

/** The columns of a calibration table whose parameters are complex. */
export const calibrationColumns = (): NewColumn[] => [
  ...epochs('TIME'),
  ...columns('int', 'FIELD_ID SPECTRAL_WINDOW_ID ANTENNA1 ANTENNA2'),
  ...durations('INTERVAL'),
  ...columns('int', 'SCAN_NUMBER OBSERVATION_ID'),
  ...columns('complex', 'CPARAM', -1),
  ...columns('float', 'PARAMERR', -1),
  ...columns('bool', 'FLAG', -1),
  ...columns('float', 'SNR WEIGHT', -1),
]

/** FIELD's columns of directions, and the columns that hold their frames where those differ from row to row. */
export const FRAME_COLUMNS = { DELAY_DIR: 'DelayDir_Ref', PHASE_DIR: 'PhaseDir_Ref', REFERENCE_DIR: 'RefDir_Ref' }

/** FIELD's columns, with one frame for all directions or else a frame for each. */
export function fieldColumns(frame: string | undefined): NewColumn[] {
  const framed = Object.entries(FRAME_COLUMNS).flatMap(([name, frames]) =>
    frame
      ? directions(name, 2, frame)
      : columns('double', name, 2, { ...RADIANS, ...measureByRow('direction', frames, DIRECTION_CODES) }),
  )
  return [
    ...framed,
    ...columns('string', 'CODE'),
    ...flagRow(),
    ...columns('string', 'NAME'),
    ...columns('int', 'NUM_POLY SOURCE_ID'),
    ...epochs('TIME'),
    ...(frame ? [] : columns('int', 'PhaseDir_Ref DelayDir_Ref RefDir_Ref')),
  ]
}

function windowColumns(): NewColumn[] {
  const codes = { ...FREQUENCY_CODES, [UNDEFINED_FRAME]: 'Undefined' }
  const frequency = { ...units('Hz'), ...measureByRow('frequency', 'MEAS_FREQ_REF', codes) }
  return [
    ...columns('int', 'MEAS_FREQ_REF'),
    ...columns('double', 'CHAN_FREQ', 1, frequency),
    ...columns('double', 'REF_FREQUENCY', 0, frequency),
    ...columns('double', 'CHAN_WIDTH EFFECTIVE_BW RESOLUTION', 1, units('Hz')),
    ...flagRow(),
    ...columns('int', 'FREQ_GROUP'),
    ...columns('string', 'FREQ_GROUP_NAME'),
    ...columns('int', 'IF_CONV_CHAIN'),
    ...columns('string', 'NAME'),
    ...columns('int', 'NET_SIDEBAND NUM_CHAN'),
    ...columns('double', 'TOTAL_BANDWIDTH', 0, units('Hz')),
  ]
}

/** SOURCE's columns, with the frame of its directions. */
export const sourceColumns = (frame: string): NewColumn[] => [
  ...directions('DIRECTION', [2], frame),
  ...columns('double', 'PROPER_MOTION', [2], units('rad/s')),
  ...columns('int', 'CALIBRATION_GROUP'),
  ...columns('string', 'CODE'),
  ...durations('INTERVAL'),
  ...columns('string', 'NAME'),
  ...columns('int', 'NUM_LINES SOURCE_ID SPECTRAL_WINDOW_ID'),
  ...epochs('TIME'),
  ...columns('string', 'TRANSITION', 1),
  ...columns('double', 'REST_FREQUENCY', 1, { ...units('Hz'), ...measure('frequency', 'LSRK') }),
  ...columns('double', 'SYSVEL', 1, { ...units('m/s'), ...measure('radialvelocity', 'LSRK') }),
]

/** The other subtables that every MeasurementSet has. */
export const SUBTABLE_COLUMNS = {
  ANTENNA: () => [
    ...positions('OFFSET POSITION'),
    ...columns('string', 'TYPE'),
    ...columns('double', 'DISH_DIAMETER', 0, units('m')),
    ...flagRow(),
    ...columns('string', 'MOUNT NAME STATION'),
  ],
  DATA_DESCRIPTION: () => [...flagRow(), ...columns('int', 'POLARIZATION_ID SPECTRAL_WINDOW_ID')],
  FEED: () => [
    ...positions('POSITION'),
    ...directions('BEAM_OFFSET', 2),
    ...columns('string', 'POLARIZATION_TYPE', 1),
    ...columns('complex', 'POL_RESPONSE', 2),
    ...columns('double', 'RECEPTOR_ANGLE', 1, units('rad')),
    ...columns('int', 'ANTENNA_ID BEAM_ID FEED_ID'),
    ...durations('INTERVAL'),
    ...columns('int', 'NUM_RECEPTORS SPECTRAL_WINDOW_ID'),
    ...epochs('TIME'),
  ],
  FLAG_CMD: () => [
    ...columns('bool', 'APPLIED'),
    ...columns('string', 'COMMAND'),
    ...durations('INTERVAL'),
    ...columns('int', 'LEVEL'),
    ...columns('string', 'REASON'),
    ...columns('int', 'SEVERITY'),
    ...epochs('TIME'),
    ...columns('string', 'TYPE'),
  ],
  HISTORY: () => [
    ...columns('string', 'APP_PARAMS CLI_COMMAND', 1),
    ...columns('string', 'APPLICATION MESSAGE'),
    ...columns('int', 'OBJECT_ID OBSERVATION_ID'),
    ...columns('string', 'ORIGIN PRIORITY'),
    ...epochs('TIME'),
  ],
  OBSERVATION: () => [
    ...epochs('TIME_RANGE', [2]),
    ...columns('string', 'LOG SCHEDULE', 1),
    ...flagRow(),
    ...columns('string', 'OBSERVER PROJECT'),
    ...epochs('RELEASE_DATE'),
    ...columns('string', 'SCHEDULE_TYPE TELESCOPE_NAME'),
  ],
  POINTING: () => [
    ...directions('DIRECTION', 2),
    ...columns('int', 'ANTENNA_ID'),
    ...durations('INTERVAL'),
    ...columns('string', 'NAME'),
    ...columns('int', 'NUM_POLY'),
    ...directions('TARGET', 2),
    ...epochs('TIME TIME_ORIGIN'),
    ...columns('bool', 'TRACKING'),
  ],
  POLARIZATION: () => [
    ...columns('int', 'CORR_TYPE', 1),
    ...columns('int', 'CORR_PRODUCT', 2),
    ...flagRow(),
    ...columns('int', 'NUM_CORR'),
  ],
  PROCESSOR: () => [
    ...flagRow(),
    ...columns('int', 'MODE_ID'),
    ...columns('string', 'TYPE'),
    ...columns('int', 'TYPE_ID'),
    ...columns('string', 'SUB_TYPE'),
  ],
  SPECTRAL_WINDOW: windowColumns,
  STATE: () => [
    ...columns('double', 'CAL', 0, units('K')),
    ...flagRow(),
    ...columns('double', 'LOAD', 0, units('K')),
    ...columns('string', 'OBS_MODE'),
    ...columns('bool', 'REF SIG'),
    ...columns('int', 'SUB_SCAN'),
  ],
} satisfies Record<string, () => NewColumn[]>
