// Primary beams as release 0.1.0 described them in its results, and the hashes of the pixels that it gave for them.
import { expect, test } from 'vitest'
import { contentHash } from '../../graph/core/keys.ts'
import { readPlane } from '../../nodes/kit/planes/pixels.ts'
import { scoped } from '../../src/kernels/heap.ts'

const DEGREE = Math.PI / 180
const GEOMETRY = { nx: 33, ny: 24, cellX: 7e-6, cellY: 7e-6 }
const BEAMS = {
  'the EVLA': {
    dish: { diameter: 25, blockage: 2.36, reach: (58 / 60) * DEGREE, measuredAt: 44e9 },
    frequency: 44e9,
    pointing: [3, 4],
    limit: 0.2,
  },
  'several pointings': {
    dish: { diameter: 10.7, blockage: 0.75, reach: 1.784 * DEGREE },
    frequency: 230e9,
    pointing: [10, 12],
    others: [[19.5, 8]],
    limit: 0.2,
  },
}
const digestOfBeam = (beam) =>
  scoped(() =>
    contentHash([...readPlane(undefined, { kind: 'primaryBeam', beam }, GEOMETRY)].map((level) => level || 0)),
  )

test.each([
  ['the EVLA', '4416993239c78ead24b8748040aae351'],
  ['several pointings', '01272daacb7f71748e16c3d07b0593c6'],
])('a stored primary beam of %s keeps its pixels', (name, digest) => {
  expect(digestOfBeam(BEAMS[name])).toBe(digest)
})
