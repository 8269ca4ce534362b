import { randomUUID } from 'node:crypto'
import { closeSync, mkdirSync, openSync, readSync, unlinkSync } from 'node:fs'
import { join } from 'node:path'
import { writeAt } from '../formats/fits/write-data.ts'
import { floats, scoped } from '../kernels/heap.ts'

/** Values held at once: whole spectra, for as many pixels as fit. */
const BAND_VALUES = 8 * 1024 * 1024
export const MEDIAN_MEMORY = 4 * BAND_VALUES

/**
 * Fills `map` with the median of each pixel's spectrum, blanks aside. `pass` shows each of the planes in turn.
 * A median needs whole spectra and a cube may not fit in memory, so it is turned through a temporary file.
 */
export function fillMedians(
  map: Float32Array,
  planes: number,
  pass: (visit: (pixels: Float32Array) => void) => void,
  scratchFolder: string,
  bandValues = BAND_VALUES,
): void {
  mkdirSync(scratchFolder, { recursive: true })
  const path = join(scratchFolder, `median-${randomUUID()}`)
  const file = openSync(path, 'wx+')
  try {
    // With no name, the file goes when it is closed, however the run ends.
    unlinkSync(path)
    let written = 0
    pass((pixels) => writeAt(file, pixels, map.byteLength * written++))
    const band = Math.min(map.length, Math.ceil(bandValues / planes))
    const spectrum = new Float32Array(planes)
    scoped(() => {
      const values = floats(band * planes)
      for (let start = 0; start < map.length; start += band) {
        const count = Math.min(band, map.length - start)
        for (let plane = 0; plane < planes; plane++) {
          const bytes = readSync(file, values, 4 * plane * band, 4 * count, 4 * (plane * map.length + start))
          if (bytes !== 4 * count) throw new Error(`Read ${bytes} bytes of ${4 * count} from a temporary file.`)
        }
        for (let at = 0; at < count; at++) {
          let found = 0
          for (let from = at; from < values.length; from += band) {
            if (!Number.isNaN(values[from])) spectrum[found++] = values[from]
          }
          if (found > 0) map[start + at] = median(spectrum.subarray(0, found).sort())
        }
      }
    })
  } finally {
    closeSync(file)
  }
}

const median = (sorted: Float32Array): number => (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
