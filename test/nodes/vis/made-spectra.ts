// Visibilities whose real parts are a known line and whose imaginary parts are white noise. Regridding has real gains,
// so it keeps the two apart.
import { defineStage } from '../../../graph/core/stage.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { storeChunk } from '../../../nodes/kit/blocks/stored.ts'
import { baselineRows, scatterAntennas } from '../../../src/vis/simulate/array.ts'
import { Random } from '../../../src/vis/simulate/random.ts'

/** In Hz. Positions count channels of this width from this frequency. */
export const [ORIGIN, WIDTH] = [230e9, 1e6]
const ANTENNAS = 24
const TIME = 60_370 * 86_400

/** The mean of a Gaussian line with a peak of 1, between two positions. */
export function lineMean({ centre, sigma }, low, high) {
  const steps = 50 * Math.ceil(Math.abs(high - low))
  let sum = 0
  for (let step = 0; step < steps; step++) {
    sum += Math.exp(-0.5 * ((low + ((step + 0.5) / steps) * (high - low) - centre) / sigma) ** 2)
  }
  return sum / steps
}

const positionsOf = ({ first = 0, step = 1, channels = 48 }) =>
  Array.from({ length: channels }, (_, channel) => first + channel * step)

const observe = defineStage({
  name: 'test.spectra',
  version: 1,
  run({ plan, window }, work) {
    const { line, flagged = [], scattered = 0, isUneven = false, isNoisy = true } = plan
    const { step = 1, scan = 0 } = plan.windows[window]
    const details = baselineRows(scatterAntennas(ANTENNAS, 3), [{ time: TIME + 100 * scan, hourAngle: scan }], 1, -0.4)
    const signal = positionsOf(plan.windows[window]).map((at) => lineMean(line, at - step / 2, at + step / 2))
    const [rows, channels, random] = [details.time.length, signal.length, new Random(1, window)]
    const weightOf = (row, channel) => 1 + (row % 3) + (isUneven ? 3 * (channel % 2) : 0)
    const cells = 2 * rows * channels
    const [data, flags, spectrum] = [new Float32Array(2 * cells), new Uint8Array(cells), new Float32Array(cells)]
    for (let cell = 0; cell < cells; cell++) {
      const [row, channel] = [Math.floor(cell / 2 / channels), (cell >> 1) % channels]
      spectrum[cell] = weightOf(row, channel)
      flags[cell] = Number(flagged.includes(channel) || random.uniform() < scattered)
      data.set(
        flags[cell] ? [1e4, 1e4] : [signal[channel], (isNoisy * random.normal()) / Math.sqrt(spectrum[cell])],
        2 * cell,
      )
    }
    const weights = isUneven ? spectrum : Float32Array.from({ length: 2 * rows }, (_, at) => weightOf(at >> 1, 0))
    return storeChunk(work, { rows, channels, correlations: 2, details, data, flags, weights, hasSpectrum: isUneven })
  },
})

/**
 * Takes a `line`, and `windows` as `{ first, step, channels, scan }`; those of one scan are observed together. `flagged`
 * lists channels, `scattered` is a share flagged at random, and `isUneven` makes every other channel less noisy.
 * `isNoisy: false` leaves a point source at the phase centre.
 */
export const madeSpectra = defineTask({
  name: 'test.spectra',
  run(plan, _, { work }) {
    const rows = (ANTENNAS * (ANTENNAS - 1)) / 2
    const blocks = plan.windows.map(({ scan = 0 }, window) => ({
      ...{ window, polarization: 0, field: 0, scan, state: 0, observation: 0, array: 0, rows },
      times: Float64Array.of(TIME + 100 * scan, rows),
      sources: { data: work.call(observe, { plan, window }) },
    }))
    const position = [2225142, -5440307, -2481030]
    const meta = {
      antennas: Array.from({ length: ANTENNAS }, (_, id) => ({ name: `DA${id}`, station: '', position, diameter: 12 })),
      fields: [{ name: 'Sky', direction: { frame: 'ICRS', ra: 1, dec: -0.4 }, source: 0, moves: false }],
      windows: plan.windows.map((window) => ({
        name: '',
        frame: plan.frame ?? 'LSRK',
        frequencies: Float64Array.from(positionsOf(window), (at) => ORIGIN + at * WIDTH),
        widths: Float64Array.from(positionsOf(window), () => (window.step ?? 1) * WIDTH),
      })),
      polarizations: [['XX', 'YY']],
      descriptions: plan.windows.map((_, window) => ({ window, polarization: 0 })),
      states: ['OBSERVE_TARGET#ON_SOURCE'],
      observations: [{ telescope: 'ALMA', observer: '', project: '' }],
      restFrequencies: [],
    }
    const saved = { meta: work.save(meta), blocks: work.save(blocks) }
    return { sets: [{ $name: 'the spectra', $files: [], ...saved, columns: ['data'], isSplit: true }] }
  },
})
