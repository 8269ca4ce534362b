import { expect, test } from 'vitest'
import { checksumOf, encodePixels } from '../../../../src/formats/fits/write-data.ts'
import { levelsOf, noiseSample } from '../../../../src/image/overview.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'

const levelsIn = (values) =>
  scoped(() => {
    const pixels = filled(floats, values)
    return levelsOf(pixels, noiseSample(pixels))
  })

test.each([7, 65536, 131075])('%i pixels have the right extremes, bytes and checksum', (count) => {
  const values = Float32Array.from({ length: count }, (_, at) => Math.sin(at))
  values.set([Number.NaN, Infinity, -Infinity, -7])
  values[count - 1] = 9
  expect(levelsIn(values)).toMatchObject({ peak: 9, minimum: -7 })
  const bytes = Buffer.from(values.slice().buffer).swap32()
  scoped(() => {
    const pixels = filled(floats, values)
    expect(encodePixels(pixels)).toBe(checksumOf(bytes))
    expect(bytes.equals(new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength))).toBe(true)
  })
})

test('the levels leave out blanks, and what lies past the last pixel', () => {
  expect(levelsIn([1e9, 1e9, 1e9, 1e9, 1e9, 1e9, 1e9, 1e9])).toEqual({ peak: 1e9, minimum: 1e9, noise: null })
  expect(levelsIn([-2, Number.NaN, -1, 1, 2])).toEqual({ peak: 2, minimum: -2, noise: 1.4826 * 1.5 })
  expect(levelsIn([Number.NaN, Infinity])).toEqual({ peak: null, minimum: null, noise: null })
})
