import { regridChunk } from '../../../../src/imaging/regrid/regrid-chunk.ts'
import { byteArray, floats, scoped } from '../../../../src/kernels/heap.ts'

/**
 * Regrids one row. `cellAt(channel, correlation)` gives its real value, whether it is flagged, and its weight. The
 * samples come back as their real parts and weights.
 */
export function regridRow(frequencies, correlations, cellAt, aim, rules) {
  return scoped(() => {
    const channels = frequencies.length
    const cells = channels * correlations
    const [data, flags, weights] = [floats(2 * cells), byteArray(cells), floats(cells)]
    for (let cell = 0; cell < cells; cell++) {
      const [value, isFlagged, weight] = cellAt(Math.floor(cell / correlations), cell % correlations)
      data.set([value, 2 * value], 2 * cell)
      flags[cell] = Number(isFlagged)
      weights[cell] = weight
    }
    const details = { uvw: [1, 2, 3], flagged: [0], antenna1: [0], antenna2: [1] }
    const chunk = { rows: 1, channels, correlations, details, data, flags, weights, hasSpectrum: true }
    const band = { frequencies: Float64Array.from(frequencies), widths: new Float64Array(channels).fill(1) }
    const into = {
      rules,
      nearestWeights: false,
      cursors: rules.map((_, plane) => plane),
      values: floats(256),
      weights: [floats(128), floats(128)],
      uv: new Float64Array(2),
      rowWeights: floats(1),
    }
    const { weightSets } = regridChunk(
      chunk,
      { band, runs: Float64Array.of(1, 1), hands: [0, correlations - 1], ...aim },
      into,
    )
    return Array.from({ length: into.cursors.at(-1) }, (_, at) => ({
      value: into.values[2 * at],
      weight: weightSets > 0 ? into.weights[0][at] : into.rowWeights[0],
    }))
  })
}
