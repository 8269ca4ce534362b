import { DataError } from '../../errors.ts'
import { type FitsHeader, type HeaderDataUnit, MAX_FIELDS } from '../fits/read-header.ts'
import { plainName } from '../fits/read-table.ts'
import { correlationCode } from '../ms/correlations.ts'

/** An axis of a group's array. */
export interface GroupAxis {
  /** As in CTYPEn. */
  readonly number: number
  readonly length: number
  /** In bytes. */
  readonly step: number
}

/** One of a group's parameters. Those of one name add up, which is how a date keeps its precision. */
export interface GroupParameter {
  readonly offset: number
  readonly scale: number
  readonly zero: number
}

/** Where things lie in the random groups of a UVFITS file (AIPS Memo 117). */
export interface GroupLayout {
  readonly groupCount: number
  readonly groupBytes: number
  /** The bytes of the parameters, which come before the array. */
  readonly parameterBytes: number
  readonly parameters: ReadonlyMap<string, readonly GroupParameter[]>
  readonly complex: GroupAxis
  readonly frequency: GroupAxis
  /** The IF axis; of length 1 if the file has none. */
  readonly band: GroupAxis
  readonly ra: GroupAxis | undefined
  readonly dec: GroupAxis | undefined
  /** In a MeasurementSet's order, each with its offset in bytes. */
  readonly correlations: readonly { readonly name: string; readonly offset: number }[]
}

export const STOKES_FROM_MINUS_8 = ['YX', 'XY', 'YY', 'XX', 'LR', 'RL', 'LL', 'RR', undefined, 'I', 'Q', 'U', 'V']

/** For a sound file that holds what recube cannot use. */
export const unusableUvfits = (path: string, problem: string, remedy: string): DataError =>
  new DataError(`${path} cannot be read as UVFITS: ${problem}. ${remedy}`)

const OTHER_NAMES = new Map(
  Object.entries({
    U: 'UU',
    V: 'VV',
    W: 'WW',
    TIME1: 'DATE',
    SOURCEID: 'SOURCE',
    FREQID: 'FREQSEL',
    FRQSEL: 'FREQSEL',
    FREQUENCY: 'FREQ',
    BAND: 'IF',
  }),
)

/** The name of a parameter or an axis. 'UU---SIN' is UU, 'RA---NCP' is RA, and some writers call the second DATE _DATE. */
function nameOf(written = ''): string {
  const name = plainName(written.split('-')[0])
  return OTHER_NAMES.get(name) ?? name
}

/** The coordinate of a pixel, counted from 0. */
export const coordinateAt = (header: FitsHeader, { number }: GroupAxis, pixel: number): number =>
  header.required(`CRVAL${number}`) +
  (pixel + 1 - (header.number(`CRPIX${number}`) ?? 1)) * (header.number(`CDELT${number}`) ?? 1)

function correlationsOf(header: FitsHeader, stokes: GroupAxis): GroupLayout['correlations'] {
  const found = []
  for (let pixel = 0; pixel < stokes.length; pixel++) {
    const code = Math.round(coordinateAt(header, stokes, pixel))
    const name = STOKES_FROM_MINUS_8[code + 8]
    if (!name || pixel >= STOKES_FROM_MINUS_8.length)
      throw unusableUvfits(
        header.path,
        `its STOKES axis has the code ${code}`,
        'Correct that axis: RR and LL are -1 and -2, and XX and YY -5 and -6.',
      )
    found.push({ name, offset: pixel * stokes.step })
  }
  return found.sort((a, b) => correlationCode(a.name) - correlationCode(b.name))
}

function parametersOf(header: FitsHeader, count: number, width: number): GroupLayout['parameters'] {
  const parameters = new Map<string, GroupParameter[]>()
  for (let number = 1; number <= count; number++) {
    const name = nameOf(header.text(`PTYPE${number}`))
    const scale = header.number(`PSCAL${number}`) ?? 1
    const term = { offset: (number - 1) * width, scale, zero: header.number(`PZERO${number}`) ?? 0 }
    parameters.set(name, [...(parameters.get(name) ?? []), term])
  }
  const antennas = parameters.has('ANTENNA1') ? 'ANTENNA2' : 'BASELINE'
  const lacking = ['UU', 'VV', 'WW', 'DATE', antennas].find((name) => !parameters.has(name))
  if (lacking)
    throw unusableUvfits(
      header.path,
      `its groups have no ${lacking} parameter`,
      'Name it so in PTYPE, or export the data again.',
    )
  if (parameters.has('SCALE')) {
    throw new DataError(`${header.path} holds visibilities that AIPS has compressed. Expand them there with UVCMP.`)
  }
  return parameters
}

export function readLayout({ header, bitpix, axes: lengths }: HeaderDataUnit): GroupLayout {
  const { path } = header
  const groupCount = header.count('GCOUNT', 0)
  if (!header.flag('GROUPS') || lengths[0] !== 0 || groupCount === 0) {
    throw new DataError(
      `${path} is a FITS file but holds no UVFITS visibilities. Read an image with readImage; ` +
        "convert FITS-IDI with CASA's importfitsidi; from AIPS, write the data with FITTP, not FITAB.",
    )
  }
  const width = Math.abs(bitpix) / 8
  const axes = new Map<string, GroupAxis>()
  let step = width
  for (let number = 2; number <= lengths.length; number++) {
    const name = nameOf(header.text(`CTYPE${number}`))
    const length = lengths[number - 1]
    const mayBeLong = ['COMPLEX', 'STOKES', 'FREQ', 'IF'].includes(name) && !axes.has(name)
    if (length === 0 || (length > 1 && !mayBeLong)) {
      throw new DataError(
        `${path} has an axis '${name}' of length ${length}. Only COMPLEX, STOKES, FREQ and IF may differ from 1.`,
      )
    }
    if (!axes.has(name)) axes.set(name, { number, length, step })
    step *= length
  }
  const required = (name: string): GroupAxis => {
    const axis = axes.get(name)
    if (!axis) throw unusableUvfits(path, `it has no ${name} axis`, 'Name it so in CTYPE, or export the data again.')
    return axis
  }
  const complex = required('COMPLEX')
  if (complex.length !== 2 && complex.length !== 3)
    throw unusableUvfits(
      path,
      `its COMPLEX axis has length ${complex.length}`,
      'If AIPS has compressed it, expand it there with UVCMP.',
    )
  const parameterCount = header.count('PCOUNT', 0, MAX_FIELDS)
  return {
    groupCount,
    groupBytes: parameterCount * width + step,
    parameterBytes: parameterCount * width,
    parameters: parametersOf(header, parameterCount, width),
    complex,
    frequency: required('FREQ'),
    band: axes.get('IF') ?? { number: 0, length: 1, step: 0 },
    ra: axes.get('RA'),
    dec: axes.get('DEC'),
    correlations: correlationsOf(header, required('STOKES')),
  }
}
