// Turns a chunk, ordered by row, into samples of Stokes I or of one hand, ordered by plane.

import { byteArray, doubles, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { forEachPiece } from '../../sky/spectral/pieces.ts'
import type { Chunk } from '../../vis/chunk.ts'
import { CubicTaps } from './cubic.ts'
import { withLoneHands } from './lone-hands.ts'
import { correctionTable, SincTaps } from './sinc.ts'
import { forEachTap, type PlaneRule, type Tuning } from './taps.ts'

const intensityWeights = kernel('intensityWeights')
const interpolateValues = kernel('interpolateValues')
const interpolateWeights = kernel('interpolateWeights')
const interpolateSinc = kernel('interpolateSinc')
const cubicValues = kernel('cubicValues')
const cubicWeights = kernel('cubicWeights')
const turnPhases = kernel('turnPhases')

const TAP_WORDS = 8
const TAPS_AT_ONCE = 4096

/** How a block's rows, channels and correlations map onto the image. */
export interface BlockMapping extends Tuning {
  /** The two correlations whose mean is Stokes I. */
  readonly hands: readonly [number, number]
  /** A correlation to image in place of Stokes I, whose weights and flags it keeps, as in CASA. */
  readonly hand?: number
  /** Whether a hand counts even where another correlation is flagged: CASA's pseudoI. */
  readonly keepsLoneHands?: true
  /** Rotates u, v and w towards the image's centre, if the block's phase centre is elsewhere. Row by row. */
  readonly rotation?: readonly number[]
}

export interface Destination {
  readonly rules: readonly PlaneRule[]
  /** Whether each sample's nearer channel's weight is wanted too, for CASA's per-channel density weights. */
  readonly nearestWeights: boolean
  /** For each plane, the index of its next sample. It is advanced. */
  readonly cursors: number[]
  /** Complex, by sample. */
  readonly values: Float32Array
  /** By sample: the interpolated weights, then the nearer channels'. Only the first `weightSets` are written. */
  readonly weights: readonly [Float32Array, Float32Array]
  /** This chunk's u and v by row, in seconds. */
  readonly uv: Float64Array
  /** If it is given, this chunk's w by row, in seconds. */
  readonly w?: Float64Array
  /** This chunk's weights by row. */
  readonly rowWeights: Float32Array
}

export interface ChunkSummary {
  /** 0 if no row's weights or flags differ between channels, 2 if the nearer channels' weights matter, or else 1. */
  readonly weightSets: number
  /** Unflagged values that were NaN or infinite. */
  readonly notFinite: number
  /** The largest |u|, |v| and |w| of the rows that have weight, in seconds. */
  readonly extent: [number, number, number]
}

export function regridChunk(chunk: Chunk, mapping: BlockMapping, into: Destination): ChunkSummary {
  return scoped(() => {
    if (mapping.keepsLoneHands) {
      return regridChunk(
        withLoneHands(chunk, mapping.hands),
        { ...mapping, hands: [0, 0], keepsLoneHands: undefined },
        into,
      )
    }
    const { rows, channels, correlations, data } = chunk
    const [first, second] = mapping.hand === undefined ? mapping.hands : [mapping.hand, mapping.hand]
    const { signs, delays, depths } = placeRows(chunk, mapping.rotation, into)
    const weights = floats(rows * channels)
    const tally = zeroed(integers(2))
    const spectrum = Number(chunk.hasSpectrum)
    intensityWeights(
      data,
      chunk.flags,
      chunk.weights,
      spectrum,
      rows,
      channels,
      correlations,
      mapping.hands[0],
      mapping.hands[1],
      weights,
      into.rowWeights,
      tally,
    )
    const weightSets = tally[0] === 0 ? 0 : chunk.hasSpectrum && into.nearestWeights ? 2 : 1

    const words = integers(TAP_WORDS * TAPS_AT_ONCE)
    const gains = new Float32Array(words.buffer, words.byteOffset, words.length)
    let taps = 0
    const cubics = new CubicTaps(mapping.band)
    const sincs = new SincTaps(TAPS_AT_ONCE)
    const sincRoom = byteArray(96 * channels + 256)
    /** The place in the output, and the frequency, of each tap that has not been applied. */
    const [places, frequencies]: number[][] = [[], []]
    for (let run = 0, row = 0; run < mapping.runs.length; row += mapping.runs[run + 1], run += 2) {
      const count = mapping.runs[run + 1]
      const from = data.subarray(2 * row * channels * correlations)
      const [own, rowSigns] = [weights.subarray(row * channels), signs.subarray(2 * row)]
      const applyTaps = (): void => {
        interpolateValues(from, count, channels, correlations, first, second, rowSigns, words, taps, into.values)
        for (let set = 0; set < weightSets; set++) {
          interpolateWeights(own, count, channels, words, taps, into.weights[set], set)
        }
        cubics.flush((list, length) => {
          cubicValues(from, own, count, channels, correlations, first, second, rowSigns, list, length, into.values)
          if (weightSets > 0) cubicWeights(own, count, channels, list, length, into.weights[0])
        })
        if (sincs.count > 0) {
          const rowsIn = [
            from,
            weightSets > 0 ? own : 0,
            into.rowWeights.subarray(row),
            count,
            channels,
            correlations,
          ] as const
          const tapsIn = [correctionTable(), sincs.words, sincs.count, sincRoom] as const
          interpolateSinc(...rowsIn, first, second, rowSigns, ...tapsIn, into.values, into.weights[0])
        }
        for (let tap = 0; mapping.rotation && tap < places.length; tap++) {
          turnPhases(into.values.byteOffset + 8 * places[tap], delays.byteOffset + 8 * row, count, frequencies[tap])
        }
        taps = sincs.count = places.length = frequencies.length = 0
      }
      const advance = (plane: number, frequency: number): void => {
        places.push(into.cursors[plane])
        into.cursors[plane] += count
        if (frequencies.push(frequency) === TAPS_AT_ONCE) applyTaps()
      }
      for (let plane = 0; plane < into.rules.length; plane++) {
        const rule = into.rules[plane]
        if (rule.take === 'sinc') {
          forEachPiece(mapping.band, mapping.runs[run], rule, (piece) => {
            sincs.add(piece, into.cursors[plane])
            advance(plane, piece.frequency)
          })
          continue
        }
        const isCubic = rule.take === 'linear' && rule.isCubic
        forEachTap(mapping.band, mapping.runs[run], rule, (near, far, fraction, frequency) => {
          if (isCubic && near !== far)
            cubics.add(Math.min(near, far), frequency / mapping.runs[run], into.cursors[plane])
          const at = TAP_WORDS * taps++
          words[at] = near
          words[at + 1] = far
          gains[at + 2] = 1 - fraction
          gains[at + 3] = fraction
          words[at + 4] = into.cursors[plane]
          advance(plane, frequency)
        })
      }
      applyTaps()
    }
    return { weightSets, notFinite: tally[1], extent: extentOf(into, depths) }
  })
}

/** Rotates the baselines, and marks for conjugation those with u < 0, which the gridder folds onto their mirrors. */
function placeRows({ rows, details }: Chunk, rotation: BlockMapping['rotation'], { uv, w, rowWeights }: Destination) {
  const signs = floats(2 * rows)
  const delays = doubles(rows)
  const depths = w ?? doubles(rows)
  const [a, b, c, d, e, f, g, h, i] = rotation ?? [1, 0, 0, 0, 1, 0, 0, 0, 1]
  for (let row = 0; row < rows; row++) {
    const x = details.uvw[3 * row] / SPEED_OF_LIGHT
    const y = details.uvw[3 * row + 1] / SPEED_OF_LIGHT
    const z = details.uvw[3 * row + 2] / SPEED_OF_LIGHT
    const isUsable =
      !details.flagged[row] && details.antenna1[row] !== details.antenna2[row] && Number.isFinite(x + y + z)
    // Adding 0 turns -0, which the gridder would take for negative, into 0.
    const u = isUsable ? a * x + b * y + c * z + 0 : 0
    const sign = u < 0 ? -1 : 1
    uv[2 * row] = u
    uv[2 * row + 1] = isUsable ? d * x + e * y + f * z : 0
    depths[row] = isUsable ? g * x + h * y + i * z : 0
    delays[row] = isUsable ? sign * (z - depths[row]) : 0
    signs[2 * row] = 0.5
    signs[2 * row + 1] = 0.5 * sign
    rowWeights[row] = Number(isUsable)
  }
  return { signs, delays, depths }
}

function extentOf({ uv, rowWeights }: Destination, depths: Float64Array): ChunkSummary['extent'] {
  let [u, v, w] = [0, 0, 0]
  for (let row = 0; row < depths.length; row++) {
    if (rowWeights[row] === 0) continue
    u = Math.max(u, Math.abs(uv[2 * row]))
    v = Math.max(v, Math.abs(uv[2 * row + 1]))
    w = Math.max(w, Math.abs(depths[row]))
  }
  return [u, v, w]
}

/** The correlations whose mean is Stokes I, or nothing if there are none. One hand alone stands for I, as in CASA. */
export function intensityHands(correlations: readonly string[]): [number, number] | undefined {
  for (const names of [['I'], ['XX', 'YY'], ['RR', 'LL']]) {
    const found = names.map((name) => correlations.indexOf(name)).filter((index) => index >= 0)
    if (found.length > 0) return [found[0], found[found.length - 1]]
  }
  return undefined
}
