import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'

const copyBytes = kernel('copyBytes')
const mediansOfSpectra = kernel('mediansOfSpectra')

/** Values held at once: whole spectra, for as many pixels as fit. */
const HELD_VALUES = 8 * 1024 * 1024
/** Planes that lie a power of two apart would share one set of the processor's cache. */
const STAGGER = 16

export const medianMemory = (size: number, planes: number): number =>
  4 * (Math.min(size * planes, HELD_VALUES) + 2 * STAGGER * planes)

/** The median of each pixel's spectrum, blanks aside. `pass` shows each plane in turn. All is in the kernels' memory. */
export function medians(
  size: number,
  planes: number,
  pass: (visit: (pixels: Float32Array) => void) => void,
  heldValues = HELD_VALUES,
): Float32Array {
  const map = floats(size)
  const held = Math.min(size, Math.ceil(heldValues / planes))
  const stride = held + STAGGER
  scoped(() => {
    const [values, keys] = [floats(stride * planes), floats(4 * (planes + 3))]
    for (let start = 0; start < size; start += held) {
      const count = Math.min(held, size - start)
      let plane = 0
      pass((pixels) => copyBytes(values.subarray(stride * plane++), pixels.subarray(start), 4 * count))
      mediansOfSpectra(map.subarray(start), count, values, planes, stride, keys)
    }
  })
  return map
}
