// What is drawn over a picture: the outline of the mask, contours, and regions.
import { ParameterError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { blankPadding, noiseOf } from '../../../src/image/noise.ts'
import { parseRegions } from '../../../src/image/regions/parse.ts'
import { outlineOf } from '../../../src/image/regions/place.ts'
import type { Pair } from '../../../src/image/regions/raster.ts'
import { pointsAlong } from '../../../src/image/regions/write-crtf.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { levelOf } from '../../../src/plots/image-choices.ts'
import { contourPaths } from '../../../src/plots/image-figure.ts'
import { extremesOf, type PixelBlocks, shrink } from '../../../src/plots/pixels.ts'
import { pixelMapping } from '../../../src/sky/projection.ts'
import type { Line, Scene, SceneRequest } from '../protocol.ts'
import { nearestChannel, type Viewport } from '../viewport.ts'
import type { Images, PlaneOfImage } from './images.ts'
import type { MaskFiles } from './masks.ts'

/** The pixels, the part of them and the frequency that everything in one picture shares. */
export interface SceneFrame {
  readonly images: Images
  readonly header: ImageHeader
  readonly port: Viewport
  readonly frequency: number
}

const MAX_LEVELS = 10
/** Contours are traced on at most about this many blocks across, since those of noise are very many. */
const MAX_TRACED = 512

function coarse(window: PixelBlocks): PixelBlocks {
  const by = Math.ceil(Math.max(window.nx, window.ny) / MAX_TRACED)
  return { ...window, nx: Math.ceil(window.nx / by), ny: Math.ceil(window.ny / by), step: window.step * by }
}

function trace(frame: SceneFrame, plane: PlaneOfImage, levels: readonly number[], style: Line['style']): Line[] {
  const { images, header, port } = frame
  const window = coarse(port.window)
  const blocks = shrink(images.pixels(plane, header), header.geometry.nx, window, style === 'mask')
  return levels.flatMap((level) =>
    contourPaths(blocks, window, level).flatMap((path) => {
      const pieces: Pair[][] = [[]]
      for (const [x, y] of path) {
        if (Number.isNaN(x)) pieces.push([])
        else pieces[pieces.length - 1].push([Math.round(100 * x) / 100, Math.round(100 * y) / 100])
      }
      return pieces
        .filter(({ length }) => length > 1)
        .map((points) => ({ points, style: level < 0 ? 'negative' : style }))
    }),
  )
}

/** Levels are written as for imview. Percentages and sigmas are those of the plane. */
function contoursOf(frame: SceneFrame, plane: PlaneOfImage, written: string): { lines: Line[]; legend: string } {
  const [pixels, { unit }] = [frame.images.pixels(plane), frame.images.get(plane.id).header]
  const noise = scoped(() => {
    const own = filled(floats, pixels)
    blankPadding(own)
    return noiseOf(own)?.sigma ?? 0
  })
  const words = written.split(',').map((word) => word.trim())
  if (words.length > MAX_LEVELS) throw new ParameterError(`Give at most ${MAX_LEVELS} levels.`)
  const levels = words.map((word) => levelOf('A level', word, { unit, noise, peak: extremesOf(pixels).max ?? 0 }))
  const legend = `At ${levels.map((level) => Number(level.toPrecision(3))).join(', ')} ${unit}`
  return { lines: trace(frame, plane, levels, 'contour'), legend }
}

function regionsOf(frame: SceneFrame, masks: MaskFiles, file: string, cube: ImageHeader): Line[] {
  const [channel, place] = [nearestChannel(cube.spectral.channels, frame.frequency), pixelMapping(cube, frame.header)]
  return masks
    .regions(file, cube)
    .filter(({ channels }) => channels && channel >= channels[0] && channel <= channels[1])
    .flatMap(({ outline, hole, excluded }) =>
      [outline, hole ?? []].map(
        (points): Line => ({ points: points.map((at) => place(...at)), style: excluded ? 'cut' : 'region' }),
      ),
    )
}

/** The picture is drawn even if the user's text for a part of it is wrong. */
function unlessRefused<Value>(make: () => Value, instead: (message: string) => Value): Value {
  try {
    return make()
  } catch (error) {
    if (error instanceof TypeError) throw error
    return instead((error as Error).message)
  }
}

export function linesOf(
  frame: SceneFrame,
  masks: MaskFiles,
  request: SceneRequest,
): Pick<Scene, 'lines' | 'traced' | 'legend'> {
  const { images, header, frequency } = frame
  const { regions, measured } = request
  const [mask, other] = [request.mask, request.contours?.ids].map((ids) => ids && images.find(ids, frequency, true))
  const { product = '', levels = '' } = request.contours ?? {}
  const contours =
    other &&
    unlessRefused(
      () => contoursOf(frame, other, levels),
      (legend) => ({ lines: [], legend }),
    )
  const hasEdge = mask && images.get(mask.id).planes[mask.channel].kind !== 'constant'
  const shapes = measured ? parseRegions(measured, 'The region').regions : []
  const lines: Line[] = [
    ...(contours?.lines ?? []),
    ...(hasEdge ? trace(frame, mask, [0.5], 'mask') : []),
    // The list of regions tells of a fault in the file.
    ...(regions
      ? unlessRefused(
          () => regionsOf(frame, masks, regions.file, images.get(regions.cube).header),
          () => [],
        )
      : []),
    ...shapes.map(({ shape }): Line => ({ points: pointsAlong(outlineOf(shape, header)), style: 'measured' })),
  ]
  return {
    lines,
    traced: [...(hasEdge ? [{ product: 'mask', id: mask.id }] : []), ...(other ? [{ product, id: other.id }] : [])],
    legend: request.contours && (contours?.legend ?? 'It has no plane at this frequency.'),
  }
}
