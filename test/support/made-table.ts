import { defineTask } from '../../graph/define-task.ts'

/** Gains that need no solving. Antenna 2's second hand fails in the second solution. */
export const madeGain = (index, window, antenna, hand) => ({
  real: 0.25 * (((index * 3 + antenna * 5 + window) % 7) - 3.5),
  imaginary: 0.25 * (((index * 2 + antenna * 3 + hand * 4) % 9) - 4.25),
  failed: index === 1 && antenna === 2 && hand === 1,
})

/** (re + i im) / (a conj(b)) */
export function divided(re, im, a, b) {
  const [x, y] = [a.real * b.real + a.imaginary * b.imaginary, a.imaginary * b.real - a.real * b.imaginary]
  const power = x * x + y * y
  return { value: [(re * x + im * y) / power, (im * x - re * y) / power], power }
}

/** A table with a solution for each scan and window of these data. `changes` replace its properties. */
export const madeTable = (vis, { type = 'G', only, delay = 0, changes } = {}) =>
  madeTableTask({ vis, type, only: only ?? null, delay, changes: changes ?? {} })

const madeTableTask = defineTask({
  name: 'madeTable',
  describe({ vis, type, only, delay, changes }, _, { work }) {
    const { antennas, fields, observations, windows } = work.load(vis.sets[0].meta)
    const hands = type === 'G' ? [0, 1] : [0]
    const counts = []
    const solutions = work
      .load(vis.sets[0].blocks)
      .filter(({ window }) => !only || only.includes(window))
      .toSorted((a, b) => a.times[0] - b.times[0] || a.window - b.window)
      .map(({ times, window, field, scan, observation }) => {
        counts[window] = (counts[window] ?? -1) + 1
        const gains = antennas.flatMap((_, antenna) =>
          hands.map((hand) => madeGain(counts[window], window, antenna, hand)),
        )
        return {
          ...{ time: times[0] + delay, interval: 0, window, field, scan, observation, reference: -1 },
          gains: Float32Array.from(gains.flatMap(({ real, imaginary }) => [real, imaginary])),
          flags: Uint8Array.from(gains, ({ failed }) => failed),
          errors: new Float32Array(gains.length),
          snr: new Float32Array(gains.length),
        }
      })
    const narrow = windows.map(({ name, frame, frequencies, widths }) => ({
      name,
      frame,
      frequencies: Float64Array.of((frequencies[0] + frequencies.at(-1)) / 2),
      widths: Float64Array.of(widths[0] * widths.length),
    }))
    const table = { type, antennas, fields, observations, windows: narrow, solutions, ...changes }
    return { $name: 'made', gains: work.save(table) }
  },
})
