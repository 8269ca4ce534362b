import { expect, test } from 'vitest'
import { takeCycles } from '../../../../src/imaging/clean/cycles.ts'

/** The levels that a plane's cycles go down to. The noise is 1, and each of the first two masks uncovers a peak of 10. */
function levels(changes, { growing = 100, findsAbove = Infinity, noiseLevel = 0 } = {}) {
  const asked = []
  const steps = {
    first: { residual: { peak: 10 } },
    survey: ({ residual }) => ({ peak: residual.peak, noiseLevel, noise: { sigma: 1 }, growing }),
    cycle(_, __, level) {
      if (level > findsAbove) return undefined
      return { state: { residual: { peak: asked.push(level) < 3 ? 10 : level } }, iterations: 1 }
    },
  }
  const controls = { nmajor: -1, cycleniter: -1, cyclefactor: 1, minpsffraction: 0.05, maxpsffraction: 0.8, ...changes }
  expect(takeCycles(steps, controls, 0.1, { share: 99, floor: 0 }).stop).toBe('threshold')
  return asked
}

test('a mask grows on rungs that do not depend on the threshold', () => {
  expect(levels({ threshold: 2.5 })).toEqual([3, 3, 3, 2.5])
  expect(levels({ threshold: 2 })).toEqual([3, 3, 3, 2])
  expect(levels({ threshold: 1.25 })).toEqual([3, 3, 3, 1.5, 1.25])
  expect(levels({ threshold: 4 })).toEqual([4, 4, 4])
})

test('there is no ladder with a fixed mask, nmajor or nsigma, nor where a rung yields no component', () => {
  expect(levels({ threshold: 2 }, { growing: 0 })).toEqual([2, 2, 2])
  expect(levels({ threshold: 2 }, { noiseLevel: 1 })).toEqual([2, 2, 2])
  expect(levels({ threshold: 2, nmajor: 9 })).toEqual([2, 2, 2])
  expect(levels({ threshold: 2 }, { findsAbove: 2.5 })).toEqual([2, 2, 2])
})
