// tclean's spectral grid. It is laid out once, from the data's channels at the first time stamp. Each plane is worked
// out from its own place on the grid, never from its neighbour, so that it keeps its bits when the cube is extended.
import { ParameterError } from '../../errors.ts'
import { decimalSteps } from '../../units/decimal.ts'
import { formatQuantity } from '../../units/quantity.ts'
import { type Channel, type FrequencyFrame, SPEED_OF_LIGHT, type SpectralAxis } from './axis.ts'
import {
  around,
  coverage,
  type DataChannel,
  type DataWindows,
  dataChannels,
  defaultChannels,
  type FrequencyRange,
  hull,
  NEGLIGIBLE_OVERLAP,
} from './data-channels.ts'
import { toFrequency, toVelocity } from './velocity.ts'

export const MAX_PLANES = 65_536

/** In channels, Hz or m/s. */
export interface SpectralValue {
  readonly kind: 'channel' | 'frequency' | 'velocity'
  readonly value: number
}

export interface AxisRequest {
  readonly specmode: 'cube' | 'cubedata' | 'cubesource' | 'mfs'
  readonly start?: SpectralValue
  readonly width?: SpectralValue
  /** -1 for as many as the band holds. */
  readonly nchan: number
  readonly outframe: FrequencyFrame
  readonly veltype: SpectralAxis['veltype']
  readonly restFrequency?: number
  readonly reffreq?: number
}

const show = ({ kind, value }: SpectralValue): string =>
  kind === 'channel' ? `${value}` : `'${formatQuantity(value, kind)}'`

function checkRequest({ start, width, nchan, restFrequency }: AxisRequest): void {
  if (nchan !== -1 && !(Number.isInteger(nchan) && nchan >= 1 && nchan <= MAX_PLANES)) {
    throw new ParameterError(
      `nchan = ${nchan} is not valid. Give a whole number from 1 to ${MAX_PLANES}, or -1 for all.`,
    )
  }
  if (start && width && start.kind !== width.kind) {
    throw new ParameterError(
      `start = ${show(start)} is a ${start.kind} but width = ${show(width)} is a ${width.kind}. Give both as channels, as frequencies or as velocities.`,
    )
  }
  if (width?.value === 0) throw new ParameterError("width is 0. Leave it out to keep the width of the data's channels.")
  for (const [name, position] of Object.entries({ start, width })) {
    if (position?.kind === 'channel' && !Number.isInteger(position.value)) {
      throw new ParameterError(
        `${name} = ${position.value} is not a whole number of channels. Give it a unit, such as km/s or MHz.`,
      )
    }
    if (position?.kind === 'velocity' && !restFrequency) {
      throw new ParameterError(
        `${name} = ${show(position)} needs a rest frequency, and the data list none. Give one, as in restfreq = '230.538GHz'.`,
      )
    }
  }
}

/** The number of planes: `nchan` if it is given, or else `room`, the fractional number that would fit, rounded down. */
function countPlanes(nchan: number, room: number): number {
  if (nchan > 0) return nchan
  const count = Math.max(1, Math.floor(room + NEGLIGIBLE_OVERLAP))
  if (count <= MAX_PLANES) return count
  throw new ParameterError(
    `The cube would have ${count} planes, and the limit is ${MAX_PLANES}. Give nchan or a greater width, or select fewer windows with spw.`,
  )
}

const planes = (count: number, plane: (index: number) => Channel): Channel[] =>
  Array.from({ length: count }, (_, index) => plane(index))

/** The planes when `start` and `width` count channels. The first plane's outer edge is that of the channel `start`. */
function byChannel({ start, width, nchan }: AxisRequest, channels: readonly DataChannel[]): Channel[] {
  const first = channels[start?.value ?? 0]
  if (!first) {
    throw new ParameterError(
      `start = ${start?.value} is not one of the data's channels, which are 0~${channels.length - 1}.`,
    )
  }
  const unit = channels[0].width
  const step = (width?.value ?? 1) * (channels[channels.length - 1].low < channels[0].low ? -1 : 1)
  const edge = step > 0 ? first.low : first.high
  // Counting from the earliest channel that is in step with this one makes the planes independent of `start`.
  const isInStep = ({ low }: FrequencyRange): boolean =>
    Math.abs(edge - low - Math.round((edge - low) / unit) * unit) < 1e-11 * edge
  const origin = channels.find(isInStep)?.low ?? edge
  const offset = Math.round((edge - origin) / unit)
  const { low, high } = hull(channels)
  const count = countPlanes(nchan, ((step > 0 ? high : low) - edge) / (step * unit))
  return planes(count, (index) => ({ frequency: origin + (offset + step * (index + 0.5)) * unit, width: step * unit }))
}

/** The quantity in which planes are evenly spaced. */
interface AxisScale {
  fromFrequency(frequency: number): number
  plane(centre: number, width: number): Channel
}

function scaleOf({ start, width, restFrequency: rest, veltype }: AxisRequest): AxisScale {
  if ((start ?? width)?.kind !== 'velocity' || !rest) {
    return { fromFrequency: (frequency) => frequency, plane: (frequency, width) => ({ frequency, width }) }
  }
  return {
    fromFrequency: (frequency) => toVelocity(frequency, rest, veltype),
    plane: (centre, width) => ({
      frequency: toFrequency(centre, rest, veltype),
      width:
        veltype === 'radio'
          ? (-rest * width) / SPEED_OF_LIGHT
          : toFrequency(centre + width / 2, rest, veltype) - toFrequency(centre - width / 2, rest, veltype),
    }),
  }
}

/** `start` is the centre of the first plane. With no `nchan`, a plane that juts out of the band moves up to its edge. */
function fromStart(request: AxisRequest, start: number, channels: readonly DataChannel[]): Channel[] {
  const { fromFrequency, plane } = scaleOf(request)
  const { low, high } = hull(channels)
  const unit = channels[0].width
  const step =
    request.width?.value ??
    (request.start?.kind === 'frequency' ? unit : fromFrequency(low) - fromFrequency(low + unit))
  const [near, far] = [fromFrequency(low), fromFrequency(high)].sort((a, b) => (a - b) * step)
  const first = request.nchan < 0 && (start - near) / step < 0.5 - 1e-6 ? near + step / 2 : start
  const centre = decimalSteps(first, step)
  return planes(countPlanes(request.nchan, (far - first) / step + 0.5), (index) => plane(centre(index), step))
}

/** The planes are counted from the lowest frequency, whichever way they run; in optical velocity, from the middle. */
function fromWidth(request: AxisRequest, width: SpectralValue, channels: readonly DataChannel[]): Channel[] {
  const { fromFrequency, plane } = scaleOf(request)
  const { low, high } = hull(channels)
  const span = fromFrequency(high) - fromFrequency(low)
  const step = Math.sign(span) * Math.abs(width.value)
  const count = countPlanes(request.nchan, span / step)
  const isCentred = width.kind === 'velocity' && request.veltype === 'optical'
  const [origin, offset] = isCentred ? [fromFrequency((low + high) / 2), -count / 2] : [fromFrequency(low), 0]
  const rising = planes(count, (index) => plane(origin + (offset + index + 0.5) * step, width.value))
  return step === width.value ? rising : rising.reverse()
}

function checkOverlap(request: AxisRequest, cube: readonly Channel[], data: DataWindows): void {
  const covered = coverage(data)
  const extent = hull(cube.map(({ frequency, width }) => around(frequency, width)))
  const overlap = ({ low, high }: FrequencyRange): number => Math.min(high, extent.high) - Math.max(low, extent.low)
  const minOverlap = 1e-9 * extent.high
  if (
    extent.low > 0 &&
    covered.some(
      (interval) => overlap(interval) > Math.min(minOverlap, NEGLIGIBLE_OVERLAP * (interval.high - interval.low)),
    )
  )
    return
  const kind = (request.start ?? request.width)?.kind === 'velocity' ? 'velocity' : 'frequency'
  const describe = ({ low, high }: FrequencyRange): string =>
    [low, high]
      .map(scaleOf(request).fromFrequency)
      .sort((a, b) => a - b)
      .map((value) => formatQuantity(value, kind))
      .join(' to ')
  const shown = covered.length > 8 ? [hull(covered)] : covered
  const fault =
    extent.low > 0 ? `covers ${describe(extent)}, outside the selected data` : 'reaches frequencies below zero'
  const rest = kind === 'velocity' ? ` for restfreq = '${formatQuantity(request.restFrequency ?? 0, 'frequency')}'` : ''
  throw new ParameterError(
    `The cube ${fault}. The data cover ${shown.map(describe).join(', ')} (${request.outframe})${rest}. ` +
      `Change start, width, nchan${rest ? ', restfreq' : ''} or spw.`,
  )
}

function cubePlanes(request: AxisRequest, data: DataWindows): Channel[] {
  checkRequest(request)
  const { start, width } = request
  const all = dataChannels(data)
  const channels = start ? all : defaultChannels(data, all)
  let cube: Channel[]
  if (start && start.kind !== 'channel') cube = fromStart(request, start.value, channels)
  else if (width && width.kind !== 'channel') cube = fromWidth(request, width, channels)
  else cube = byChannel(request, channels)
  checkOverlap(request, cube, data)
  return cube
}

/** One plane that holds all the selected data at all times. */
function continuumPlane({ reffreq }: AxisRequest, data: DataWindows): Channel {
  const { low, high } = hull(coverage(data))
  const frequency = reffreq ?? (low + high) / 2
  return { frequency, width: 2 * Math.max(high - frequency, frequency - low) }
}

/** As in CASA, no rest frequency means the middle of the selected band, which for a cube is in the data's own frame. */
export function resolveAxis(request: AxisRequest, data: DataWindows): SpectralAxis {
  const asObserved = { windows: data.windows.map((window) => ({ ...window, minFactor: 1, maxFactor: 1 })) }
  const { low, high } = hull(coverage(request.specmode === 'mfs' ? data : asObserved))
  return {
    frame: request.outframe,
    channels: request.specmode === 'mfs' ? [continuumPlane(request, data)] : cubePlanes(request, data),
    restFrequency: request.restFrequency ?? (low + high) / 2,
    veltype: request.veltype,
  }
}
