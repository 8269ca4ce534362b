// The multiscale minor cycle: Cornwell (2008), with CASA's rules. With R the residual smoothed by a scale's blob, Q the
// peak of the PSF smoothed by it twice and b its bias, each step takes gain * R / Q where the score, |R| sqrt(b / Q), is
// highest. The cycle ends when that place's |R / Q| is under the threshold, so large scales go deeper than points do.
//
// Only the pixels that score near the threshold are kept up to date, in a list for each scale. If the best score sinks
// to the level of those left out, the components are subtracted from the whole frame, and a deeper round begins.

import type { Geometry } from '../../image/header.ts'
import { floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'
import { addComponents, type Components, NO_COMPONENTS } from './components.ts'
import { type MinorCycle, peakOf } from './hogbom.ts'
import { blankOutside, type MaskRuns, maskArea, paintRuns } from './mask.ts'
import { cutToFrame, frameOf, type ImageFrame, maskInFrame, placeInImage } from './multiscale-frame.ts'
import type { Responses } from './multiscale-responses.ts'
import { borderOf, fitsImage, flatten, heldBlob, reachOf } from './scales.ts'
import { subtractByTransform } from './subtract.ts'

const listStrips = kernel('listStrips')
const pruneStrips = kernel('pruneStrips')

const STRIP = 8
/** The first round lists the scores above this part of the threshold, and each later one goes this much deeper. */
const [LIST_LEVEL, DEEPER] = [0.6, 0.6]
/** A round ends this far above its lists' level, because pixels left out may have risen. */
const TRUSTED = 1.2
const PRUNE_EVERY = 48
/** A score this many times a round's first means that the PSF's errors have taken over, so a major cycle is due. */
const RUNAWAY = 3
/** As in CASA, a cycle also ends after a multiple of this many steps if no pixel is left above the threshold. */
const BATCH = 2000
/** A blob must have more than this part of its flux within the mask. */
const WITHIN_MASK = 0.9
/** A blob to which the array responds less than this is resolved out, and its Q is rounding. */
const MIN_RESPONSE = 1e-6

export interface MultiscaleRequest {
  readonly geometry: Geometry
  /** Radii in pixels, rising. */
  readonly scales: readonly number[]
  readonly bias: number
  readonly mask?: MaskRuns
  readonly gain: number
  readonly threshold: number
  readonly cap?: number
}

/** A scale that this cycle can use. */
interface UsableScale {
  readonly radius: number
  readonly layer: number
  /** Where in the frame its blobs may be centred. */
  readonly centres: MaskRuns
  /** Q: the peak of the PSF smoothed twice by its blob. */
  readonly response: number
  /** sqrt(b / Q), which turns its smoothed residual into a score. */
  readonly weight: number
}

/** Strips of a scale's smoothed residual, as `listStrips` makes them, and the flux taken at each of their pixels. */
interface List {
  readonly scale: UsableScale
  readonly places: Int32Array
  readonly values: Float32Array
  readonly taken: Float32Array
  count: number
  peak: number
}

/** The frame's pixels that are clear of the image's border, and where `cover`, if given, is high enough. */
function centresOf(radius: number, image: Geometry, frame: ImageFrame, cover?: Float32Array): MaskRuns {
  const border = borderOf(radius)
  const [first, end] = [Math.max(border - frame.left, 0), Math.min(image.nx - border - frame.left, frame.nx)]
  const edges: number[] = []
  for (let y = Math.max(border - frame.bottom, 0); y < Math.min(image.ny - border - frame.bottom, frame.ny); y++) {
    const row = y * frame.nx
    if (!cover) edges.push(row + first)
    for (let pixel = row + first; cover && pixel < row + end; pixel++) {
      if (cover[pixel] > WITHIN_MASK !== (edges.length % 2 === 1)) edges.push(pixel)
    }
    if (edges.length % 2 === 1) edges.push(row + end)
  }
  return Int32Array.from(edges)
}

function usableScales(
  request: MultiscaleRequest,
  radii: number[],
  frame: ImageFrame,
  responses: Responses,
): UsableScale[] {
  const { geometry, scales, bias } = request
  return scoped(() => {
    const mask = request.mask && maskInFrame(request.mask, geometry, frame)
    const painted = mask && paintRuns(mask, zeroed(floats(frame.nx * frame.ny)))
    const cover = floats(mask ? frame.nx * frame.ny : 0)
    return radii.flatMap((radius) => {
      const favour = radius === 0 ? 1 : 1 - (bias * radius) / scales[scales.length - 1]
      const centres =
        mask && radius === 0
          ? mask
          : centresOf(radius, geometry, frame, painted && responses.smooth(painted, radius, cover))
      if (centres.length === 0 || favour <= 0) return []
      const response = responses.between(radius, radius).pixels[frame.nx - 1]
      const layer = scales.indexOf(radius) + (scales[0] === 0 ? 0 : 1)
      return response > MIN_RESPONSE ? [{ radius, layer, centres, response, weight: Math.sqrt(favour / response) }] : []
    })
  })
}

function listsOf(
  residual: Float32Array,
  frame: ImageFrame,
  scales: UsableScale[],
  responses: Responses,
  level: number,
): List[] {
  const { nx, ny } = frame
  const smoothed = floats(nx * ny)
  return scales.map((scale) => {
    blankOutside(responses.smooth(residual, scale.radius, smoothed), scale.centres)
    const count = listStrips(smoothed, nx, ny, 2 * nx - 1, level / scale.weight, 0, 0)
    const [places, values] = [integers(count), floats(STRIP * count)]
    listStrips(smoothed, nx, ny, 2 * nx - 1, level / scale.weight, places, values)
    return { scale, places, values, taken: zeroed(floats(STRIP * count)), count, peak: peakOf(values) }
  })
}

function takenFrom(lists: readonly List[], { nx, ny }: ImageFrame): Components {
  const pixels: number[] = []
  const fluxes: number[] = []
  for (const { scale, places, taken, count } of lists) {
    for (let index = 0; index < STRIP * count; index++) {
      if (taken[index] === 0) continue
      const place = (places[index >> 3] >>> 2) + (index % STRIP)
      pixels.push((scale.layer * ny + Math.floor(place / (2 * nx - 1))) * nx + (place % (2 * nx - 1)))
      fluxes.push(taken[index])
    }
  }
  return { pixels: Int32Array.from(pixels), fluxes: Float32Array.from(fluxes) }
}

type Ending = 'done' | 'cap' | 'level'

/** Takes components from the lists, counting on from `iterations`. */
function cleanLists(
  lists: readonly List[],
  { nx }: ImageFrame,
  responses: Responses,
  { gain, threshold, cap }: MultiscaleRequest,
  level: number,
  iterations: number,
): { iterations: number; ending: Ending } {
  const { findMagnitude, subtractFromList } = rawKernels
  const points = lists.find(({ scale }) => scale.radius === 0)
  const patterns = lists.map((): SymmetricKernel[] => [])
  const ceiling = RUNAWAY * Math.max(...lists.map(({ peak, scale }) => peak * scale.weight))
  for (; ; iterations++) {
    let chosen = 0
    let score = 0
    for (let index = 0; index < lists.length; index++) {
      if (lists[index].peak * lists[index].scale.weight <= score) continue
      chosen = index
      score = lists[index].peak * lists[index].scale.weight
    }
    const { scale, places, values, taken, peak } = lists[chosen]
    if (score <= TRUSTED * level) return { iterations, ending: 'level' }
    const isSpent = iterations > 0 && iterations % BATCH === 0 && points && points.peak <= threshold
    const isFaint = Math.max(score, peak / scale.response) <= threshold
    if (isFaint || isSpent || score > ceiling) return { iterations, ending: 'done' }
    if (iterations === cap) return { iterations, ending: 'cap' }

    const at = findMagnitude(values.byteOffset, peak)
    const flux = Math.fround((gain * values[at]) / scale.response)
    taken[at] += flux
    const place = places[at >> 3] + 4 * (at % STRIP)
    const row = place - (place % (4 * (2 * nx - 1)))
    for (let index = 0; index < lists.length; index++) {
      const list = lists[index]
      if (list.count === 0) continue
      patterns[chosen][index] ??= responses.between(scale.radius, list.scale.radius)
      const centre = patterns[chosen][index].pixels.byteOffset + 4 * (nx - 1)
      list.peak = subtractFromList(list.places.byteOffset, list.values.byteOffset, list.count, centre, place, row, flux)
      if (iterations % PRUNE_EVERY === PRUNE_EVERY - 1) {
        list.count = pruneStrips(list.places, list.values, list.taken, list.count, level / list.scale.weight)
        list.peak = peakOf(list.values.subarray(0, STRIP * list.count))
      }
    }
  }
}

/** Gives layered components. `responsesFor` gives those of the wide PSF, for a frame of that size. */
export function multiscale(
  residual: Float32Array,
  responsesFor: (nx: number, ny: number) => Responses,
  request: MultiscaleRequest,
): MinorCycle {
  const { geometry, mask, threshold } = request
  const area = mask ? maskArea(mask) : Infinity
  const mayFit = (radius: number): boolean =>
    fitsImage(radius, geometry) && area * peakOf(heldBlob(radius).pixels) > WITHIN_MASK
  const radii = request.scales.filter(mayFit)
  const frame = frameOf(geometry, mask, reachOf(radii.at(-1) ?? 0))
  const responses = responsesFor(frame.nx, frame.ny)
  const scales = usableScales(request, radii, frame, responses)
  if (scales.length === 0) return { components: NO_COMPONENTS, iterations: 0, reachedThreshold: true }
  // Under this score, every scale's |R / Q| is under the threshold.
  const minScore = threshold * Math.min(1, ...scales.map(({ weight, response }) => weight * response))
  const layers = request.scales.filter((radius) => radius > 0)

  return scoped(() => {
    const left = cutToFrame(residual, geometry, frame)
    let model = NO_COMPONENTS
    let done = 0
    for (let level = LIST_LEVEL * threshold; ; level *= DEEPER) {
      const { added, iterations, ending } = scoped(() => {
        const lists = listsOf(left, frame, scales, responses, level)
        return { ...cleanLists(lists, frame, responses, request, level, done), added: takenFrom(lists, frame) }
      })
      model = addComponents(model, added)
      if (ending !== 'level' || TRUSTED * level <= minScore) {
        return { components: placeInImage(model, geometry, frame), iterations, reachedThreshold: ending !== 'cap' }
      }
      if (iterations > done)
        subtractByTransform(left, flatten(added, frame, layers), frame, () => responses.psfTransfer())
      done = iterations
    }
  })
}
