import { expect, test } from 'vitest'
import { doubles, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'

test('plotted phases are those of atan2, all round the circle and on the axes', () =>
  scoped(() => {
    const round = Array.from({ length: 721 }, (_, step) => [3 * Math.cos(step / 100), 3 * Math.sin(step / 100)])
    const data = filled(
      floats,
      [...round, [0, 0], [-1, 0], [-1, -0], [0, 2], [0, -2], [Number.NaN, 0], [0, Number.NaN], [1e-30, 1e-30]].flat(),
    )
    const phases = doubles(data.length / 2)
    kernel('plottedValues')(phases, data, 1, phases.length, 3)
    for (const [at, phase] of phases.entries()) {
      const exact = (Math.atan2(data[2 * at + 1], data[2 * at]) * 180) / Math.PI
      if (Number.isNaN(exact)) expect(phase).toBeNaN()
      else expect(phase).toBeCloseTo(exact, 5)
    }
  }))
