// A mosaic of a known sky, worked out on the sphere, with its own Airy patterns. Offsets are east and north, in arcsec.
import { defineStage } from '../../../graph/core/stage.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { storeChunk } from '../../../nodes/kit/blocks/stored.ts'
import { baselineRows, scatterAntennas } from '../../../src/vis/simulate/array.ts'

export const ARCSEC = Math.PI / 648_000
export const FREQUENCIES = [230.5e9, 230.501e9]
const LIGHT = 299_792_458
/** So far south that the fields' axes are plainly turned against each other. */
const [RA, DEC] = [1, -1.45]
const ANTENNAS = 12
/** Close enough together for pixels of 0.4 arcsec. */
const PLACES = scatterAntennas(ANTENNAS, 3).map((place) => place.map((metres) => metres / 3))
const TIME = 60_370 * 86_400

const axes = ({ ra, dec }) => [
  [-Math.sin(ra), Math.cos(ra), 0],
  [-Math.sin(dec) * Math.cos(ra), -Math.sin(dec) * Math.sin(ra), Math.cos(dec)],
  [Math.cos(dec) * Math.cos(ra), Math.cos(dec) * Math.sin(ra), Math.sin(dec)],
]

export function directionOf([east, north]) {
  const [l, m] = [east * ARCSEC, north * ARCSEC]
  const [u, v, w] = axes({ ra: RA, dec: DEC })
  const [x, y, z] = u.map((_, axis) => l * u[axis] + m * v[axis] + Math.sqrt(1 - l * l - m * m) * w[axis])
  return { frame: 'ICRS', ra: Math.atan2(y, x), dec: Math.asin(z) }
}

/** l, m and n - 1 of one offset as seen from another. */
export function cosines(source, pointing) {
  const toward = axes(directionOf(source))[2]
  const [l, m, n] = axes(directionOf(pointing)).map((axis) =>
    axis.reduce((sum, part, at) => sum + part * toward[at], 0),
  )
  return [l, m, n - 1]
}

function jinc(x) {
  const angles = Array.from({ length: 100 }, (_, step) => (Math.PI * (step + 0.5)) / 100)
  return (angles.reduce((sum, angle) => sum + Math.cos(x * Math.cos(angle)) * Math.sin(angle) ** 2, 0) * 2) / 100
}

export function pattern(sizes, [l, m], frequency) {
  const arcminutes = Math.hypot(l, m) / ARCSEC / 60
  if ((arcminutes * frequency) / 1e9 > 60 * (sizes.includes(7) ? 3.568 : 1.784)) return 0
  const [first, second] = sizes.map((size) => {
    const diameter = size === 7 ? 6.25 : 10.7
    const [x, k] = [(0.00304776 * diameter * arcminutes * frequency) / 1e9, diameter / 0.75]
    return (k * k * jinc(x) - jinc(k * x)) / (k * k - 1)
  })
  return first * second
}

const sizeOf = (antenna, small) => (antenna < small ? 7 : 12)

/** One field's rows. Each field has its own hour angles, and so its own PSF, and its own weight. */
function rowsOf({ height = 0 }, field, scan) {
  const time = TIME + 100 * (2 * field + scan)
  const rows = baselineRows(PLACES, [{ time, hourAngle: 0.3 * field + 1.1 * scan }], 1, DEC)
  for (let row = 0; height && row < rows.time.length; row++)
    rows.uvw[3 * row + 2] += height * Math.sin(time + 2.4 * row)
  return rows
}
const weightOf = (field) => 1 + field / 2

function fringe({ uvw }, row, [l, m, n], frequency) {
  return (2 * Math.PI * frequency * (uvw[3 * row] * l + uvw[3 * row + 1] * m + uvw[3 * row + 2] * n)) / LIGHT
}

function eachSample(plan, field, scan, frequency, offset, visit) {
  const { pointings, small = 0 } = plan
  const [details, lmn, levels] = [rowsOf(plan, field, scan), cosines(offset, pointings[field]), new Map()]
  for (let row = 0; row < details.time.length; row++) {
    const sizes = [details.antenna1[row], details.antenna2[row]].map((antenna) => sizeOf(antenna, small))
    if (!levels.has(`${sizes}`)) levels.set(`${sizes}`, pattern(sizes, lmn, frequency))
    visit(row, levels.get(`${sizes}`), fringe(details, row, lmn, frequency))
  }
}

function valuesOf(plan, field, scan, frequency) {
  const values = new Float64Array(ANTENNAS * (ANTENNAS - 1))
  for (const [east, north, flux] of plan.sources) {
    eachSample(plan, field, scan, frequency, [east, north], (row, level, phase) => {
      values[2 * row] += flux * level * Math.cos(phase)
      values[2 * row + 1] += flux * level * Math.sin(phase)
    })
  }
  return values
}

/** With natural weights, the sums of weight times pattern times the data's fringe, and of weight times pattern squared. */
export function directSums(plan, offset, frequency) {
  const sums = { sky: 0, squares: 0, weight: 0 }
  for (const field of plan.pointings.keys()) {
    for (const scan of [0, 1]) {
      const values = valuesOf(plan, field, scan, frequency)
      eachSample(plan, field, scan, frequency, offset, (row, level, phase) => {
        sums.sky +=
          weightOf(field) * level * (values[2 * row] * Math.cos(phase) + values[2 * row + 1] * Math.sin(phase))
        sums.squares += weightOf(field) * level * level
        sums.weight += weightOf(field)
      })
    }
  }
  return sums
}

const observe = defineStage({
  name: 'test.mosaic',
  version: 1,
  run({ plan, field, scan }, work) {
    const details = rowsOf(plan, field, scan)
    const { frequencies = FREQUENCIES } = plan
    const [rows, channels] = [details.time.length, frequencies.length]
    const spectra = frequencies.map((frequency) => valuesOf(plan, field, scan, frequency))
    const data = Float32Array.from({ length: 4 * rows * channels }, (_, at) => {
      return spectra[(at >> 2) % channels][2 * Math.floor(at / 4 / channels) + (at % 2)]
    })
    const [flags, weights] = [new Uint8Array(2 * rows * channels), new Float32Array(2 * rows).fill(weightOf(field))]
    return storeChunk(work, { rows, channels, correlations: 2, details, data, flags, weights, hasSpectrum: false })
  },
})

/**
 * Takes `pointings`, `sources` as `[east, north, flux]`, and how many of the dishes are `small`, of 7 m. They come first.
 * `names` and `frequencies` may be given, and a `height`: up to that many metres are added to each row's w.
 */
export const mosaicOf = defineTask({
  name: 'test.mosaic',
  run(plan, _, { work }) {
    const blocks = [...plan.pointings.keys()].flatMap((field) =>
      [0, 1].map((scan) => {
        const { time } = rowsOf(plan, field, scan)
        const ids = { window: 0, polarization: 0, field, scan: 2 * field + scan, state: 0, observation: 0, array: 0 }
        const sources = { data: work.call(observe, { plan, field, scan }) }
        return { ...ids, rows: time.length, times: Float64Array.of(time[0], time.length), sources }
      }),
    )
    const frequencies = Float64Array.from(plan.frequencies ?? FREQUENCIES)
    const meta = {
      antennas: Array.from({ length: ANTENNAS }, (_, antenna) => ({
        name: `${antenna < plan.small ? 'CM' : 'DA'}${antenna}`,
        station: `A${antenna}`,
        position: [2225142, -5440307, -2481030],
        diameter: plan.diameter ?? sizeOf(antenna, plan.small ?? 0),
      })),
      fields: plan.pointings.map((offset, field) => ({
        name: plan.names?.[field] ?? 'Sky',
        direction: directionOf(offset),
        source: 0,
        moves: false,
      })),
      windows: [
        { name: '', frame: 'LSRK', frequencies, widths: frequencies.map(() => frequencies[1] - frequencies[0]) },
      ],
      polarizations: [['XX', 'YY']],
      descriptions: [{ window: 0, polarization: 0 }],
      states: ['OBSERVE_TARGET#ON_SOURCE'],
      observations: [{ telescope: 'ALMA', observer: '', project: '' }],
      restFrequencies: [],
    }
    const saved = { meta: work.save(meta), blocks: work.save(blocks) }
    return { sets: [{ $name: 'the mosaic', $files: [], ...saved, columns: ['data'], isSplit: true }] }
  },
})
