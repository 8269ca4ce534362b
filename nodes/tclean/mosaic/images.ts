// The stages of a mosaic that run only if their image is asked for.
import { type Artifact, defineStage } from '../../../graph/stage.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { addToImage } from '../../../src/mosaic/patch.ts'
import type { Plane } from '../../image/image.ts'
import { readLevels } from './grid.ts'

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
