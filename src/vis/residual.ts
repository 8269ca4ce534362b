import { filled, floats } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'

/** The data less a model, in a new array. The data are copied first, since reading the model may overwrite them. */
export function residualData(data: Float32Array, readModel: () => Float32Array): Float32Array {
  const residual = filled(floats, data)
  kernel('addScaled')(residual, readModel(), -1, residual.length)
  return residual
}
