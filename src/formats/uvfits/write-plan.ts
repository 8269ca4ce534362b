// Checks that UVFITS (AIPS Memo 117) can hold a set, and finds the shape of its random groups.
import { ParameterError } from '../../errors.ts'
import { convertDirection } from '../../sky/frames.ts'
import { directionAt, pointingAt } from '../../vis/field-direction.ts'
import type { Field, VisMeta, Window } from '../../vis/meta.ts'
import { STOKES_FROM_MINUS_8 } from './layout.ts'

/** The shape of the random groups. */
export interface GroupFormat {
  readonly channels: number
  /** The set's correlations, by their place, in the order of the STOKES axis. */
  readonly order: readonly number[]
  /** The length of the IF axis. */
  readonly bands: number
  /** The names of the parameters that start each group. */
  readonly parameters: readonly string[]
  /** The MJD that DATE counts from. */
  readonly day: number
}

/** A window as an evenly spaced axis, in Hz. */
export interface IfAxis {
  readonly window: number
  /** The frequency of the channel that `referenceChannel` gives. */
  readonly frequency: number
  readonly step: number
}

export interface UvfitsPlan {
  readonly format: GroupFormat
  readonly stokes: { readonly first: number; readonly step: number }
  readonly bands: readonly IfAxis[]
  /** With their directions all in one frame. */
  readonly fields: readonly Field[]
  readonly multisource: boolean
}

/** The ids that have rows, and the choices that shape the file. */
export interface UvfitsRequest {
  readonly windows: readonly number[]
  readonly fields: readonly number[]
  readonly polarizations: readonly number[]
  /** The first time stamp. */
  readonly start: number
  readonly combinespw: boolean
  readonly multisource: boolean
}

/** The share of a channel by which it may lie off an even axis. */
const UNEVENNESS = 1e-3
/** BASELINE has room for this many antennas. */
const FEW_ANTENNAS = 255

/** The middle one, so that the single precision of a channel's width matters least. */
export const referenceChannel = (channels: number): number => Math.floor(channels / 2)

const refusal = (problem: string, remedy: string): ParameterError =>
  new ParameterError(`exportuvfits: ${problem}, which UVFITS cannot hold. ${remedy}, or use exportms.`)

function bandOf({ frequencies, widths }: Window, window: number): IfAxis {
  const last = frequencies.length - 1
  const step = last > 0 ? (frequencies[last] - frequencies[0]) / last : widths[0]
  const isEven = frequencies.every(
    (one, at) => Math.abs(one - frequencies[0] - at * step) <= UNEVENNESS * Math.abs(step),
  )
  if (!isEven) throw refusal(`the channels of window ${window} are not evenly spaced`, 'Select one range with spw')
  return { window, frequency: frequencies[referenceChannel(frequencies.length)], step }
}

function bandsOf({ windows }: VisMeta, ids: readonly number[]): IfAxis[] {
  const kind = (id: number): string => `${windows[id].frequencies.length} ${windows[id].frame} channels`
  const odd = ids.find((id) => kind(id) !== kind(ids[0]))
  if (odd === undefined) return ids.map((id) => bandOf(windows[id], id))
  throw refusal(
    `window ${ids[0]} has ${kind(ids[0])} and window ${odd} has ${kind(odd)}`,
    'Write a file for each kind, chosen with spw',
  )
}

function stokesOf(meta: VisMeta, ids: readonly number[]): UvfitsPlan['stokes'] & { order: number[] } {
  const kinds = [...new Set(ids.map((id) => meta.polarizations[id].join(' ')))]
  if (kinds.length > 1) {
    throw refusal(`the rows have different correlations (${kinds.join('; ')})`, 'Choose with spw or correlation')
  }
  const codes = meta.polarizations[ids[0]].map((name) => STOKES_FROM_MINUS_8.indexOf(name) - 8)
  const order = [...codes.keys()].sort((a, b) => Math.abs(codes[a]) - Math.abs(codes[b]))
  const first = codes[order[0]]
  const step = codes.length > 1 ? codes[order[1]] - first : Math.sign(first)
  if (step !== 0 && order.every((place, at) => codes[place] >= -8 && codes[place] === first + at * step)) {
    return { first, step, order }
  }
  throw refusal(`the correlations are ${kinds[0]}`, 'Choose others with correlation')
}

/** A file has one frame and no ephemeris. J2000 and ICRS differ by a rotation too small to change u and v. */
function fieldsOf(meta: VisMeta, ids: readonly number[], start: number): Field[] {
  const refuse = (id: number, problem: string): never => {
    throw refusal(`field ${id} ('${meta.fields[id].name}') ${problem}`, 'Leave it out with field')
  }
  for (const id of ids) if (meta.fields[id].moves) refuse(id, 'moves')
  const { frame } = directionAt(meta.fields[ids[0]], start)
  const fitting = frame.startsWith('B1950') ? [frame] : ['J2000', 'ICRS']
  return ids.map((id) => {
    const field = meta.fields[id]
    const [direction, pointing] = [directionAt(field, start), pointingAt(field, start)].map((place) =>
      fitting.includes(place.frame) ? convertDirection(place, frame) : refuse(id, `is in ${place.frame}`),
    )
    return { ...field, direction, pointing }
  })
}

export function planUvfits(meta: VisMeta, request: UvfitsRequest): UvfitsPlan {
  const bands = bandsOf(meta, request.windows)
  const { order, ...stokes } = stokesOf(meta, request.polarizations)
  const multisource = request.multisource || request.fields.length > 1
  const parameters = [
    ...['UU', 'VV', 'WW', 'DATE', 'DATE'],
    ...(meta.antennas.length > FEW_ANTENNAS ? ['ANTENNA1', 'ANTENNA2', 'SUBARRAY'] : ['BASELINE']),
    ...['FREQSEL', ...(multisource ? ['SOURCE'] : []), 'INTTIM'],
  ]
  const format = {
    channels: meta.windows[request.windows[0]].frequencies.length,
    order,
    bands: request.combinespw ? bands.length : 1,
    parameters,
    day: Math.floor(request.start / 86_400),
  }
  return { format, stokes, bands, fields: fieldsOf(meta, request.fields, request.start), multisource }
}

/** The bytes of one IF of a group. */
export const bandBytes = ({ channels, order }: GroupFormat): number => 12 * channels * order.length

export const groupBytes = (format: GroupFormat): number =>
  4 * format.parameters.length + format.bands * bandBytes(format)
