// The stages of a mosaic that run only if their image is asked for.
import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import { peakOf } from '../../../src/imaging/clean/hogbom.ts'
import { aboutMiddle, addToImage, pointValues } from '../../../src/imaging/mosaic/patch.ts'
import { patternOver } from '../../../src/imaging/mosaic/pattern.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { sum } from '../../../src/lists.ts'
import type { Plane } from '../../kit/planes/image.ts'
import { readLevels } from './grid.ts'
import { eachPartOf, gridderFor } from './samples.ts'
import type { Response } from './types.ts'

/** The mean of the patterns' squares, by weight. */
export const weightImage = defineStage({
  name: 'mosaic.weight',
  version: 1,
  run: ({ levels, peak }: { levels: Artifact; peak: number }, work): Plane =>
    scoped(() => {
      const beam = readLevels(work, levels)
      const pixels = zeroed(floats(beam.length))
      addToImage(pixels, beam.length, { firstX: 0, firstY: 0, width: beam.length, height: 1 }, [beam, beam], peak)
      return { kind: 'pixels', pixels: work.keep(pixels) }
    }),
})

/** The mean of the patterns, by weight: the primary beam of the same data when they are gridded as one pointing. */
export const meanBeam = defineStage({
  name: 'mosaic.mean',
  version: 1,
  run: (response: Response, work): { levels: Artifact; peak: number } =>
    scoped(() => {
      const [{ patches, geometry }, weights] = [work.load(response.coverage), work.load(response.weights)]
      const total = sum(weights.map(({ weight }) => weight))
      const levels = zeroed(floats(geometry.nx * geometry.ny))
      for (const [index, patch] of patches.entries()) {
        const { weight, frequency } = weights[index]
        if (!(weight > 0)) continue
        scoped(() => {
          const pattern = patternOver(patch.box, patch, frequency, geometry)
          addToImage(levels, geometry.nx, patch.box, [pattern], weight / total)
        })
      }
      return { levels: work.keep(levels), peak: peakOf(levels) }
    }),
})

/** CASA's PSF of a mosaic: the sum of each patch's PSF, centred on the image, times its pattern. It is not symmetric. */
export const psfImage = defineStage({
  name: 'mosaic.psfimage',
  version: 1,
  run: (response: Response, work): Plane =>
    scoped(() => {
      const [coverage, weights] = [work.load(response.coverage), work.load(response.weights)]
      const { geometry } = coverage
      const { nx, ny, cellX, cellY } = geometry
      const [x0, y0] = response.anchor
      const image = zeroed(floats(nx * ny))
      for (const [index, patch] of coverage.patches.entries()) {
        if (!(weights[index].weight > 0)) continue
        scoped(() => {
          const { box } = patch
          const east = (box.firstX + (box.width >> 1) - x0) * cellX
          const north = (y0 - box.firstY - (box.height >> 1)) * cellY
          const gridder = gridderFor(coverage, [patch], aboutMiddle(box), true)
          eachPartOf(work, coverage, patch, (samples) =>
            scoped(() => gridder.add(samples, pointValues(samples, east, north))),
          )
          const own = floats(box.width * box.height)
          gridder.finish(1 / response.peak, own)
          addToImage(image, nx, box, [own, patternOver(box, patch, weights[index].frequency, geometry)], 1)
        })
      }
      const [pixels, peak] = [zeroed(floats(nx * ny)), image[y0 * nx + x0]]
      const [dx, dy] = [x0 - (nx >> 1), y0 - (ny >> 1)]
      for (let y = Math.max(0, -dy); y < Math.min(ny, ny - dy); y++) {
        for (let x = Math.max(0, -dx); x < Math.min(nx, nx - dx); x++)
          pixels[y * nx + x] = image[(y + dy) * nx + x + dx] / peak
      }
      return { kind: 'pixels', pixels: work.keep(pixels) }
    }),
})
