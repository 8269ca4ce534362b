// The numbers that the page shows beside a picture.
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { TaskRecord } from '../../../cache/runs.ts'
import { OfflineReader } from '../../../graph/inspect/offline-reader.ts'
import { usesOf } from '../../../graph/inspect/relations.ts'
import { decodeParameter } from '../../../graph/parameters/parameters.ts'
import { readPlane } from '../../../nodes/kit/planes/pixels.ts'
import { parameters } from '../../../nodes/tclean/parameters.ts'
import type { CleanedCube } from '../../../nodes/tclean/types.ts'
import { ParameterError } from '../../../src/errors.ts'
import { fluxScale, planeFlux } from '../../../src/image/flux.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { finiteWithin } from '../../../src/image/noise.ts'
import { layOut } from '../../../src/image/regions/layout.ts'
import { parseRegions } from '../../../src/image/regions/parse.ts'
import type { Pair } from '../../../src/image/regions/raster.ts'
import { skyText } from '../../../src/image/statistics-header.ts'
import { FINITE, type Sums, sumsOf } from '../../../src/image/statistics-sums.ts'
import type { MaskRuns } from '../../../src/imaging/clean/mask.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { rangeOf } from '../../../src/plots/figure.ts'
import { divergingRange, extremesOf } from '../../../src/plots/pixels.ts'
import { channelName, spectralScale } from '../../../src/plots/ticks.ts'
import { pixelMapping } from '../../../src/sky/projection.ts'
import { readPixel } from '../graph/one-pixel.ts'
import type {
  ChannelAxis,
  ColourSurvey,
  Convergence,
  PixelReading,
  RegionStatistics,
  SpectrumValues,
} from '../protocol.ts'
import type { Images, PlaneOfImage } from './images.ts'

const SURVEYED_PIXELS = 64e6
/** Long work gives way to other requests this often. */
const TURN_MILLISECONDS = 15

async function inTurns<Item, Value>(
  items: readonly Item[],
  signal: AbortSignal,
  one: (item: Item, at: number) => Value,
): Promise<Value[]> {
  const values: Value[] = []
  let since = performance.now()
  for (const [at, item] of items.entries()) {
    if (performance.now() - since > TURN_MILLISECONDS) {
      await nextTurn(undefined, { signal })
      since = performance.now()
    }
    values.push(one(item, at))
  }
  return values
}

export function axisOf({ spectral }: ImageHeader): ChannelAxis {
  const { label, valueOf: at } = spectralScale(spectral)
  const channels = spectral.channels.map((one) => ({
    name: channelName(spectral, one),
    value: at(one),
    frequency: one.frequency,
  }))
  return { label, channels }
}

export async function survey(
  images: Images,
  id: string,
  diverges: boolean,
  signal: AbortSignal,
): Promise<ColourSurvey> {
  const { planes, header } = images.get(id)
  const { geometry, spectral } = header
  const stride = Math.ceil((planes.length * geometry.nx * geometry.ny) / SURVEYED_PIXELS)
  const channels = [...planes.keys()].filter((at) => (at - (planes.length >> 1)) % stride === 0)
  const found = await inTurns(channels, signal, (at) =>
    images.reading((work) => extremesOf(readPlane(work, planes[at], geometry))),
  )
  const range = rangeOf(
    found.flatMap(({ min, max }) => [min ?? Number.NaN, max ?? Number.NaN]),
    0,
  )
  const brightest = channels[found.findIndex(({ max }) => max === range[1])] ?? planes.length >> 1
  return {
    range: diverges ? divergingRange(images.pixels({ id, channel: brightest })) : range,
    brightest: spectral.channels[brightest].frequency,
  }
}

/** The pixel of one image that lies at a pixel of another, if it has one there. */
function pixelIn(header: ImageHeader, grid: ImageHeader, pixel: Pair): Pair | undefined {
  const [x, y] = pixelMapping(grid, header)(...pixel).map(Math.round)
  return x >= 0 && y >= 0 && x < header.geometry.nx && y < header.geometry.ny ? [x, y] : undefined
}

/** The values of some images at a pixel of the image `grid`. */
export function readingAt(
  images: Images,
  ids: readonly string[],
  grid: string,
  frequency: number,
  pixel: Pair,
): PixelReading {
  const shown = images.get(grid).header
  const values = ids.map((id) => {
    const [plane, { header }] = [images.find([id], frequency, true), images.get(id)]
    const at = pixelIn(header, shown, pixel)
    return plane && at ? images.pixels(plane)[at[1] * header.geometry.nx + at[0]] : null
  })
  return { values, position: skyText(shown, ...pixel) }
}

export async function pixelSpectrum(
  images: Images,
  id: string,
  grid: string,
  pixel: Pair,
  signal: AbortSignal,
): Promise<SpectrumValues> {
  const { planes, header } = images.get(id)
  const at = pixelIn(header, images.get(grid).header, pixel)
  const values = await inTurns(planes, signal, (plane) =>
    at ? readPixel(new OfflineReader(images.store), plane, header.geometry, ...at) : null,
  )
  return { values, unit: header.unit }
}

const areaOf = (crtf: string, header: ImageHeader): MaskRuns =>
  layOut(parseRegions(crtf, 'The region'), header).planes[0]

/** `pixels` are in the kernels' memory. */
const sumsWithin = (pixels: Float32Array, area: MaskRuns): Sums => sumsOf(finiteWithin(pixels, area), FINITE)

/** As imstat's, on the image's own pixels. Undefined if all those of the region are blank. */
export function statisticsOf(images: Images, plane: PlaneOfImage, crtf: string): RegionStatistics | undefined {
  const [{ header, beams }, pixels] = [images.get(plane.id), images.pixels(plane)]
  const { count, sum, spread, min, max } = scoped(() => sumsWithin(filled(floats, pixels), areaOf(crtf, header)))
  if (count === 0) return undefined
  const [mean, scale] = [sum / count, fluxScale(header, beams, false)]
  const value = scale ? planeFlux(sum, scale.factors[plane.channel]) : Number.NaN
  return {
    ...{ count, mean, min, max },
    sigma: Math.sqrt(spread / Math.max(1, count - 1)),
    rms: Math.sqrt(mean * mean + spread / count),
    flux: scale && Number.isFinite(value) ? { value, unit: scale.unit } : undefined,
  }
}

/** A region's flux density in each channel, or its mean if the image's unit has no flux. */
export async function regionSpectrum(
  images: Images,
  id: string,
  crtf: string,
  signal: AbortSignal,
): Promise<SpectrumValues> {
  const { planes, header, beams } = images.get(id)
  const [area, scale] = [areaOf(crtf, header), fluxScale(header, beams, false)]
  const values = await inTurns(planes, signal, (plane, at) => {
    const { count, sum } = images.reading((work) => sumsWithin(readPlane(work, plane, header.geometry), area))
    return count === 0 ? null : scale ? planeFlux(sum, scale.factors[at]) : sum / count
  })
  return { values, unit: scale?.unit ?? `mean ${header.unit}` }
}

/** `key` is that of a clean's task, which is among `live` or else in a run that the cache remembers. */
export function convergenceOf({ store }: Images, key: string, live: readonly TaskRecord[]): Convergence {
  const [use] = live.some((task) => task.key === key) ? [] : usesOf(store, key)
  const tasks = use?.run.tasks ?? live
  const [task, record] = [tasks.find((one) => one.key === key), store.result(key)]
  if (!task || record?.node !== 'tclean.clean') throw new ParameterError('The cache no longer has that clean.')
  const [threshold, nsigma] = (['threshold', 'nsigma'] as const).map((name) => {
    const reader = [task, ...tasks.filter((one) => task.inputs.includes(one.key))].find((one) => name in one.parameters)
    return decodeParameter('tclean', name, parameters[name], reader?.parameters[name].written) as number
  })
  return (record.output as CleanedCube).map(
    (plane) => plane && { peak: plane.peak, goal: Math.max(threshold, nsigma * (plane.noise ?? 0)), stop: plane.stop },
  )
}
