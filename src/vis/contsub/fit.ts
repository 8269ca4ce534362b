// Continuum subtraction: a polynomial in frequency, fitted by weighted least squares to the real and imaginary parts
// of each spectrum. With n usable channels the order falls to n - 1, and with none the spectrum is flagged.
import { byteArray, doubles, filled, floats, integers, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { ChannelRange, Chunk } from '../chunk.ts'
import { orthonormalBasis } from './basis.ts'

const fitSpectra = kernel('fitSpectra')
const addFits = kernel('addFits')
const copyBytes = kernel('copyBytes')

/** The highest order that the kernel in `assembly/continuum.ts` has room for. */
export const HIGHEST_ORDER = 31

/** A fit's basis, in the forms that the kernels take, in their memory. */
export interface FitBasis {
  readonly terms: number
  readonly channels: Int32Array
  readonly byTerm: Float32Array
  readonly byChannel: Float64Array
  readonly everywhere: Float32Array
}

/** A window's channel centres, in Hz, and the channels that the fit uses. */
export interface FitWindow {
  readonly frequencies: Float64Array
  readonly channels: readonly ChannelRange[]
}

const listChannels = ({ channels }: FitWindow, offset = 0): number[] =>
  channels.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => offset + first + index))

/** For each window, the basis of one polynomial that is fitted to them all. */
export function fitBases(windows: readonly FitWindow[], order: number): FitBasis[] {
  const starts = [0]
  for (const { frequencies } of windows) starts.push(starts[starts.length - 1] + frequencies.length)
  const all = new Float64Array(starts[windows.length])
  for (const [index, { frequencies }] of windows.entries()) all.set(frequencies, starts[index])
  const fitted = windows.flatMap((window, index) => listChannels(window, starts[index]))
  const basis = orthonormalBasis(all, fitted, Math.min(order + 1, fitted.length))
  return windows.map((window, index) =>
    inKernelForms(
      basis.map((values) => values.subarray(starts[index], starts[index + 1])),
      listChannels(window),
    ),
  )
}

function inKernelForms(basis: readonly Float64Array[], channels: readonly number[]): FitBasis {
  const everywhere = zeroed(floats((basis.length + 1) * basis[0].length))
  for (const [term, values] of basis.entries()) everywhere.set(values, term * values.length)
  return {
    terms: basis.length,
    channels: filled(integers, channels),
    byTerm: filled(
      floats,
      basis.flatMap((values) => channels.map((channel) => values[channel])),
    ),
    byChannel: filled(
      doubles,
      channels.flatMap((channel) => basis.map((values) => values[channel])),
    ),
    everywhere,
  }
}

export interface Fits {
  readonly coefficients: Float32Array
  /** For each row and correlation, how many terms were fitted. */
  readonly outcomes: Uint8Array
}

export function fitContinuum(chunk: Chunk, basis: FitBasis): Fits {
  const { rows, correlations, data, flags } = chunk
  const { terms, channels, byTerm, byChannel } = basis
  const coefficients = floats(rows * terms * correlations * 2)
  const outcomes = byteArray(rows * correlations)
  const weights = chunk.hasSpectrum ? chunk.weights : 0
  const cells = chunk.channels * correlations
  fitSpectra(
    data,
    flags,
    weights,
    rows,
    cells,
    correlations,
    channels,
    channels.length,
    byTerm,
    byChannel,
    terms,
    coefficients,
    outcomes,
  )
  return { coefficients, outcomes }
}

/** The data minus the fit, or the fit alone. */
export function applyFit(chunk: Chunk, basis: FitBasis, coefficients: Float32Array, part: 'line' | 'continuum'): Chunk {
  const { rows, channels, correlations } = chunk
  const data = floats(chunk.data.length)
  const flags = byteArray(chunk.flags.length)
  copyBytes(flags, chunk.flags, flags.length)
  const isInPlace = part === 'continuum' || correlations % 2 === 1
  if (part === 'continuum') zeroed(data)
  else if (isInPlace) copyBytes(data, chunk.data, data.byteLength)
  const from = isInPlace ? data : chunk.data
  addFits(
    data,
    from,
    flags,
    rows,
    channels,
    correlations,
    basis.everywhere,
    basis.terms,
    coefficients,
    part === 'line' ? -1 : 1,
  )
  return { ...chunk, data, flags }
}
