// Moving the phase centre. A baseline keeps its place in space and is measured along the new centre's axes; the change
// in w is then the extra path to the new centre, exactly and at any distance.
import { doubles, filled, floats } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import type { Chunk } from './chunk.ts'
import type { RowDetails } from './file.ts'

/** `rotation` is from `phaseRotation`. */
export function rotateBaselines(details: RowDetails, rotation: readonly number[]): RowDetails {
  const before = details.uvw
  const uvw = new Float64Array(before.length)
  for (let at = 0; at < uvw.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      uvw[at + axis] =
        rotation[3 * axis] * before[at] +
        rotation[3 * axis + 1] * before[at + 1] +
        rotation[3 * axis + 2] * before[at + 2]
    }
  }
  return { ...details, uvw }
}

/** `frequencies` are the channel centres, in Hz. */
export function shiftPhase(chunk: Chunk, rotation: readonly number[], frequencies: Float64Array): Chunk {
  const { rows, channels, correlations } = chunk
  const details = rotateBaselines(chunk.details, rotation)
  const delays = doubles(rows)
  for (let row = 0; row < rows; row++) {
    delays[row] = (chunk.details.uvw[3 * row + 2] - details.uvw[3 * row + 2]) / SPEED_OF_LIGHT
  }
  const data = floats(chunk.data.length)
  const [centres, cosines, sines] = [filled(doubles, frequencies), floats(channels), floats(channels)]
  kernel('delaySpectra')(data, chunk.data, rows, channels, correlations, centres, delays, cosines, sines)
  return { ...chunk, details, data }
}
