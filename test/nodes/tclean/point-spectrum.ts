// A point source with any spectrum, in LSRK channels from 230 GHz. No primary beam is applied to it.
import { defineStage } from '../../../graph/core/stage.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { storeChunk } from '../../../nodes/kit/blocks/stored.ts'
import { baselineRows, scatterAntennas } from '../../../src/vis/simulate/array.ts'
import { randomOf } from '../../src/imaging/support.ts'

const ANTENNAS = 20
const DIRECTION = { frame: 'ICRS', ra: 1, dec: -0.5 }
const TIME = 60_370 * 86_400
const STAMPS = [0, 1, 2, 3].map((stamp) => ({ time: TIME + 3000 * stamp, hourAngle: 0.4 * stamp - 0.6 }))

export const frequencyOf = (channel, step = 1e6) => 230e9 + step * channel

const observe = defineStage({
  name: 'test.spectrum',
  version: 1,
  run({ spectrum, step, north = 0, noise = 0, flagged = [] }, work) {
    const details = baselineRows(scatterAntennas(ANTENNAS, 3), STAMPS, 1, DIRECTION.dec)
    const [rows, channels, random] = [details.time.length, spectrum.length, randomOf(7)]
    const flags = Uint8Array.from({ length: 2 * rows * channels }, (_, at) => flagged.includes((at >> 1) % channels))
    const data = Float32Array.from({ length: 2 * flags.length }, (_, at) => {
      const [row, channel] = [Math.floor(at / 4 / channels), (at >> 2) % channels]
      const phase = (2 * Math.PI * details.uvw[3 * row + 1] * north * frequencyOf(channel, step)) / 299_792_458
      return flags[at >> 1] ? 1e6 : spectrum[channel] * (at % 2 ? Math.sin : Math.cos)(phase) + noise * random.normal()
    })
    const weights = new Float32Array(2 * rows).fill(1)
    return storeChunk(work, { rows, channels, correlations: 2, details, data, flags, weights, hasSpectrum: false })
  },
})

/**
 * Takes a `spectrum`, the channels' `step` in Hz, the source's offset `north` in radians, the `noise` of each part of a
 * visibility, and channels that are `flagged` and hold rubbish.
 */
export const pointWith = defineTask({
  name: 'test.spectrum',
  run(plan, _, { work }) {
    const baselines = (ANTENNAS * (ANTENNAS - 1)) / 2
    const block = {
      ...{ window: 0, polarization: 0, field: 0, scan: 1, state: 0, observation: 0, array: 0 },
      rows: baselines * STAMPS.length,
      times: Float64Array.from(STAMPS.flatMap(({ time }) => [time, baselines])),
      sources: { data: work.call(observe, plan) },
    }
    const frequencies = Float64Array.from(plan.spectrum, (_, channel) => frequencyOf(channel, plan.step))
    const meta = {
      antennas: Array.from({ length: ANTENNAS }, (_, antenna) => ({
        name: `DA${antenna}`,
        station: `A${antenna}`,
        position: [2225142, -5440307, -2481030],
        diameter: 12,
      })),
      fields: [{ name: 'Point', direction: DIRECTION, source: 0, moves: false }],
      windows: [{ name: '', frame: 'LSRK', frequencies, widths: frequencies.map(() => plan.step ?? 1e6) }],
      polarizations: [['XX', 'YY']],
      descriptions: [{ window: 0, polarization: 0 }],
      states: ['OBSERVE_TARGET#ON_SOURCE'],
      observations: [{ telescope: 'ALMA', observer: '', project: '' }],
      restFrequencies: [{ source: 0, window: -1, frequency: 230e9 }],
    }
    const saved = { meta: work.save(meta), blocks: work.save([block]) }
    return { sets: [{ $name: 'the point', $files: [], ...saved, columns: ['data'], isSplit: true }] }
  },
})
