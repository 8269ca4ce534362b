// The steps that give model visibilities.
import type { Saved } from '../../graph/stage.ts'
import { filled, floats, octets, zeroed } from '../../src/kernels/heap.ts'
import type { CellShape, RowDetails } from '../../src/vis/file.ts'
import { shiftPhase } from '../../src/vis/shift-phase.ts'
import { defineStep } from '../vis/step.ts'

interface Spec {
  readonly details: Saved<RowDetails>
  readonly shape: CellShape
  readonly frequencies: Saved<Float64Array>
  readonly hands: readonly number[]
  readonly rotation?: readonly number[]
}

export const modelStep = defineStep<Spec>({
  name: 'model',
  version: 1,
  read(_, { details: saved, shape, frequencies, hands, rotation }, work) {
    const details = work.load(saved)
    const rows = details.uvw.length / 3
    const data = floats(2 * rows * shape.channels * shape.correlations)
    for (let at = 0; at < data.length; at++) data[at] = hands[at % hands.length]
    const weights = filled(floats, new Float32Array(rows * shape.correlations).fill(1))
    const chunk = { ...shape, rows, details, data, flags: zeroed(octets(data.length / 2)), weights, hasSpectrum: false }
    if (!rotation) return chunk
    const back = rotation.map((value, at) => (at === 8 ? 2 - value : -value))
    return { ...shiftPhase(chunk, back, work.load(frequencies)), details }
  },
  details: (_, { details }, work) => work.load(details),
})
