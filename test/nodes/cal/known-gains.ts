// Visibilities of a point source at the phase centre, seen through gains that the tests know.
import { defineTask } from '../../../graph/define-task.ts'
import { storeChunk } from '../../../nodes/kit/blocks/stored.ts'
import { blankDetails } from '../../../src/vis/details.ts'

export const FLUX = 2
export const START = 5.2e9
export const [ANTENNAS, CHANNELS, SCANS, STAMPS] = [8, 4, 3, 4]

/** Amplitude and phase. Phases take any value; the flags say what a gain depends on besides antenna and scan. */
export function trueGain({ byHand = false, byStamp = false, amplitudes = true }, antenna, hand, scan, stamp) {
  const seed = 1 + 7.3 * antenna + 3.1 * scan * (antenna + 1) + (byStamp ? 1.7 * stamp * antenna : 0)
  const own = seed + (byHand ? 0.9 * hand * (antenna + 2) : 0)
  return [amplitudes ? 1.1 + 0.3 * Math.sin(5 * own) : 1, own]
}

function gaussians(seed) {
  let state = seed
  const uniform = () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647
  }
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform())
}

function blockOf(work, sky, window, scan, noise) {
  const { hands = ['XX', 'YY'], sigma = 0, weight = 1, away = [], spoilt = false } = sky
  const pairs = []
  for (let i = 0; i < ANTENNAS; i++) for (let j = i; j < ANTENNAS; j++) pairs.push((i + j) % 3 ? [i, j] : [j, i])
  const rows = pairs.length * STAMPS
  const details = blankDetails(rows)
  const cells = CHANNELS * hands.length
  const [data, flags] = [new Float32Array(2 * rows * cells), new Uint8Array(rows * cells)]
  const weights = new Float32Array(rows * cells).fill(weight)
  for (let row = 0; row < rows; row++) {
    const [stamp, [i, j]] = [Math.floor(row / pairs.length), pairs[row % pairs.length]]
    details.time[row] = details.centroid[row] = START + 100 * scan + 6 * stamp
    details.interval[row] = details.exposure[row] = 6
    details.antenna1[row] = i
    details.antenna2[row] = j
    details.flagged[row] = +away.some(([antenna, when]) => when === scan && (antenna === i || antenna === j))
    for (let cell = 0, at = row * cells; cell < cells; cell++, at++) {
      const name = hands[cell % hands.length]
      const [[a, p], [b, q]] = [i, j].map((antenna, end) => trueGain(sky, antenna, +(name[end] === 'Y'), scan, stamp))
      const size = i === j || details.flagged[row] ? 1e3 : name[0] === name[1] ? FLUX * a * b : 0
      data.set([size * Math.cos(p - q) + sigma * noise(), size * Math.sin(p - q) + sigma * noise()], 2 * at)
      if (!spoilt || Math.floor(cell / hands.length) !== row % CHANNELS) continue
      data[2 * at + (row % 2)] = row % 3 === 0 ? Number.NaN : 1e6
      if (row % 3 === 1) flags[at] = 1
      if (row % 3 === 2) weights[at] = 0
    }
  }
  const chunk = { rows, channels: CHANNELS, correlations: hands.length, details, data, flags, weights }
  const stamps = [...new Set(details.time)]
  return {
    ...{ window, scan, rows, polarization: 0, field: 0, state: 0, observation: 0, array: 0 },
    times: Float64Array.from(stamps.flatMap((time) => [time, pairs.length])),
    sources: { data: storeChunk(work, { ...chunk, hasSpectrum: true }) },
  }
}

/** Two windows. Autocorrelations and flagged rows hold nonsense. `away` lists [antenna, scan] that are flagged. */
export const observed = defineTask({
  name: 'knownGains',
  run(sky, _, { work }) {
    const noise = gaussians(12345)
    const meta = {
      antennas: Array.from({ length: ANTENNAS }, (_, id) => ({
        name: `A${id}`,
        station: `P${id}`,
        position: [6e6, 10 * id * id, 0],
        diameter: 12,
      })),
      fields: [{ name: 'Point', direction: { frame: 'ICRS', ra: 1, dec: -0.5 }, source: 0, moves: false }],
      windows: [100e9, 104e9].map((first) => ({
        name: '',
        frame: 'TOPO',
        frequencies: Float64Array.from({ length: CHANNELS }, (_, channel) => first + 1e8 * channel),
        widths: new Float64Array(CHANNELS).fill(1e8),
      })),
      polarizations: [sky.hands ?? ['XX', 'YY']],
      descriptions: [0, 1].map((window) => ({ window, polarization: 0 })),
      states: [''],
      observations: [{ telescope: 'ALMA', observer: '', project: '' }],
      restFrequencies: [],
    }
    const blocks = Array.from({ length: 2 * SCANS }, (_, at) => blockOf(work, sky, at % 2, 1 + (at >> 1), noise))
    const set = { $name: 'known', $files: [], meta: work.save(meta), blocks: work.save(blocks) }
    return { sets: [{ ...set, columns: ['data'], isSplit: true }] }
  },
})

export const tableOf = defineTask({ name: 'tableOf', cached: false, run: ({ gains }, _, { work }) => work.load(gains) })
