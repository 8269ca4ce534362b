import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Forecaster } from '../../graph/memory/forecast.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { cos, sin } from '../../src/kernels/math.ts'
import type { Vector } from '../../src/sky/direction.ts'
import { SPEED_OF_LIGHT } from '../../src/sky/spectral/axis.ts'
import { DEGREE } from '../../src/units/quantity.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { scatterAntennas } from '../../src/vis/simulate/array.ts'
import { beamWidth } from '../../src/vis/simulate/disk.ts'
import { blocksMemory, reachOf, type VisAhead, type VisSize } from '../kit/blocks/size.ts'
import type { Block, Vis } from '../kit/blocks/vis.ts'
import { Flag, quantity, realNumber, wholeNumber } from '../kit/schemas.ts'
import { MAX_SCANS, observeScan } from './observe.ts'

const CO_2_1 = 230.538e9
const DIRECTION = { frame: 'ICRS', ra: 165.466 * DEGREE, dec: -34.705 * DEGREE }
const ALMA: Vector = [2225142.18, -5440307.37, -2481029.85]
/** The source's transit on 2024 March 1, in seconds since MJD 0. */
const TRANSIT = 60370.205 * 86400
const SIDEREAL_DAY = 86164
const WINDOW_SPACING = 1e9
const TRACK_SECONDS = 4 * 3600
/** The line's flux, in Jy m/s, and the speed of the disk's edge, in m/s. */
const [LINE_FLUX, EDGE_SPEED] = [30_000, 2000]

const parameters = {
  /** The field's name. Default: `'Disk'`. */
  name: parameter(Schema.NonEmptyString.annotate({ description: 'a name' }), 'Disk'),
  /** Default: 30. */
  antennas: parameter(wholeNumber(3, 100), 30),
  /** Scans, spread over four hours. Default: 40. */
  scans: parameter(wholeNumber(1, MAX_SCANS), 40),
  /** The integrations in each scan. Default: 1. */
  integrations: parameter(wholeNumber(1, 100), 1),
  /** The length of one. Default: `'1s'`. */
  integration: parameter(quantity('time', '6s', Number.MIN_VALUE), '1s'),
  /** Channels, centred on the line, in LSRK and in rising frequency. Default: 96. */
  nchan: parameter(wholeNumber(1, 4096), 96),
  /** Spectral windows. The first has the line, and each of the others is 1 GHz above the last. Default: 1. */
  windows: parameter(wholeNumber(1, 16), 1),
  /** More than 1 gives a mosaic: a ring of fields, which the scans visit in turn, with the primary beam applied. Default: 1. */
  pointings: parameter(wholeNumber(1, 12), 1),
  /** Days after 2024 March 1. Give each execution its own day and `seed`. Default: 0. */
  day: parameter(wholeNumber(0, 365), 0),
  /** The width of a channel. Default: `'0.4km/s'`. */
  width: parameter(quantity('velocity', '0.4km/s', Number.MIN_VALUE), '0.4km/s'),
  /** The noise in each part of each visibility. Default: `'0.25Jy'`. */
  noise: parameter(quantity('flux', '0.25Jy', 0), '0.25Jy'),
  /** The disk's outer radius. Default: `'3arcsec'`. */
  radius: parameter(quantity('angle', '3arcsec', Number.MIN_VALUE), '3arcsec'),
  /** Default: `'45deg'`. */
  inclination: parameter(quantity('angle', '45deg', 0), '45deg'),
  /** The position angle of the receding side, east of north. Default: `'60deg'`. */
  pa: parameter(quantity('angle', '60deg'), '60deg'),
  /** Default: `'5km/s'`. */
  systemic: parameter(quantity('velocity', '5km/s'), '5km/s'),
  /** The flux of the dust. Default: `'0.3Jy'`. */
  continuum: parameter(quantity('flux', '0.3Jy', 0), '0.3Jy'),
  /** False leaves the line out. With `continuum: '0Jy'` too, the sky is empty. Default: true. */
  line: parameter(Flag, true),
  /** The rms of each antenna's phase at a scan's start. Each integration adds 0.15 of it, at random. Default: `'0deg'`. */
  phaseerror: parameter(quantity('angle', '30deg', 0), '0deg'),
  /** The rms of each antenna's amplitude about 1, drawn for each scan. Default: 0. */
  amplitudeerror: parameter(realNumber(0, 0.3), 0),
  /** Chooses the antennas' places, their errors and the noise. Default: 1. */
  seed: parameter(wholeNumber(0, 0xffffffff), 1),
}

type Pointing = readonly [east: number, north: number]

function ringOf(count: number): Pointing[] {
  const radius = count > 1 ? beamWidth(CO_2_1) / 3 : 0
  return Array.from({ length: count }, (_, at) => [
    radius * sin((2 * Math.PI * at) / count),
    radius * cos((2 * Math.PI * at) / count),
  ])
}

function describe(
  { name, antennas, seed }: Decoded<typeof parameters>,
  bands: readonly Float64Array[],
  step: number,
  ring: readonly Pointing[],
): VisMeta {
  const towards = ([east, north]: Pointing): typeof DIRECTION => ({
    ...DIRECTION,
    ra: DIRECTION.ra + east / cos(DIRECTION.dec),
    dec: DIRECTION.dec + north,
  })
  return {
    antennas: scatterAntennas(antennas, seed).map(([x, y, z], index) => ({
      name: `DA${41 + index}`,
      station: `A${index}`,
      // ALMA's meridian is 67.755 degrees west.
      position: [ALMA[0] + 0.378568 * x + 0.925574 * y, ALMA[1] - 0.925574 * x + 0.378568 * y, ALMA[2] + z],
      diameter: 12,
    })),
    fields: ring.map((pointing) => ({ name, direction: towards(pointing), source: 0, moves: false })),
    windows: bands.map((frequencies, at) => ({
      name: at === 0 ? 'CO 2-1' : `dust ${at}`,
      frame: 'LSRK',
      frequencies,
      widths: frequencies.map(() => step),
    })),
    polarizations: [['XX', 'YY']],
    descriptions: bands.map((_, window) => ({ window, polarization: 0 })),
    states: ['OBSERVE_TARGET#ON_SOURCE'],
    observations: [{ telescope: 'ALMA', observer: '', project: 'simulated' }],
    restFrequencies: [{ source: 0, window: 0, frequency: CO_2_1 }],
  }
}

/** A scan's samples are made, and copied twice on their way to the cache. So are the small columns of its rows. */
const scanMemory = (rows: number, nchan: number): number => rows * (3 * 2 * 9 * nchan + 300)
/** Of a block's description, apart from its times. */
const PACKED_BYTES = 300

function forecast(known: Partial<Decoded<typeof parameters>>, forecaster: Forecaster): VisAhead | undefined {
  if (Object.keys(known).length < Object.keys(parameters).length) return undefined
  const options = known as Decoded<typeof parameters>
  const { antennas, scans, integrations, windows, nchan, pointings } = options
  const [rows, blocks] = [(integrations * antennas * (antennas - 1)) / 2, scans * windows]
  const visSize: VisSize = {
    ...{ antennas, scans, windows, blocks, fields: pointings, seconds: TRACK_SECONDS },
    rows: rows * blocks,
    cells: rows * blocks * nchan,
    packedBytes: blocks * (PACKED_BYTES + 16 * integrations),
    blockSamples: 2 * rows * nchan,
    stamps: blocks * integrations,
    reach: reachOf(describe(options, [], 0, []), CO_2_1 + windows * WINDOW_SPACING),
  }
  forecaster.requireMemory(
    `simulate, with ${rows} rows of ${nchan} channels in each scan,`,
    scanMemory(rows, nchan),
    'give fewer antennas, integrations or nchan',
  )
  forecaster.holdMemory(
    'blocks',
    `simulate of ${scans} scans in ${windows} windows`,
    blocksMemory(visSize),
    'give fewer scans or windows',
  )
  return { visSize }
}

const simulateTask = defineTask({
  name: 'simulate',
  parameters,
  forecast,
  run: (_: null, options, context) =>
    Effect.gen(function* () {
      const { antennas, scans, integrations, integration, nchan, width, noise, seed } = options
      const { radius, inclination, pa, systemic, continuum, line, phaseerror, amplitudeerror } = options
      if (scans * integrations * integration > TRACK_SECONDS) {
        throw new ParameterError(
          `simulate: ${scans} scans of ${integrations} integrations of ${integration} s do not fit in its four hours. ` +
            'Give fewer, or a shorter integration.',
        )
      }
      const step = (CO_2_1 * width) / SPEED_OF_LIGHT
      const middle = CO_2_1 * (1 - systemic / SPEED_OF_LIGHT)
      const bands = Array.from({ length: options.windows }, (_, window) =>
        Float64Array.from(
          { length: nchan },
          (_, channel) => middle + window * WINDOW_SPACING + step * (channel - (nchan - 1) / 2),
        ),
      )
      const ring = ringOf(options.pointings)
      const disk = {
        radius,
        inclination,
        angle: pa,
        systemic,
        speed: EDGE_SPEED,
        lineFlux: line ? LINE_FLUX : 0,
        continuumFlux: continuum,
        restFrequency: CO_2_1,
      }
      const inputs = Array.from({ length: scans }, (_, index) => {
        const start = Math.round(TRACK_SECONDS * ((index + 0.5) / scans - 0.5))
        const moments = Array.from({ length: integrations }, (_, count) => {
          const seconds = start + count * integration
          return {
            time: TRANSIT + options.day * SIDEREAL_DAY + seconds,
            hourAngle: (2 * Math.PI * seconds) / SIDEREAL_DAY,
          }
        })
        return bands.map((frequencies, window) => ({
          disk,
          frequencies,
          window: window || undefined,
          pointing: ring.length > 1 ? ring[index % ring.length] : undefined,
          antennas,
          noise,
          seed,
          dec: DIRECTION.dec,
          scan: index + 1,
          moments,
          seconds: integration,
          errors: { phase: phaseerror, amplitude: amplitudeerror },
        }))
      }).flat()
      const rows = (antennas * (antennas - 1)) / 2
      const memory = scanMemory(rows * integrations, nchan)
      const sources = yield* context.map(observeScan, inputs, { label: 'simulate', memory })
      const ids = { polarization: 0, state: 0, observation: 0, array: 0 }
      const blocks = inputs.map(
        ({ scan, moments, window = 0 }, index): Block => ({
          ...ids,
          window,
          field: (scan - 1) % ring.length,
          scan,
          rows: rows * integrations,
          times: Float64Array.from(moments.flatMap(({ time }) => [time, rows])),
          sources: { data: sources[index] },
        }),
      )
      const meta = context.work.save(describe(options, bands, step, ring))
      const vis: Vis = {
        sets: [
          {
            $name: 'the simulation',
            $files: [],
            meta,
            blocks: context.work.save(blocks),
            columns: ['data'],
            isSplit: true,
          },
        ],
      }
      return vis
    }),
})

/**
 * ALMA-like visibilities of a rotating disk: dust, and 30 Jy km/s of CO 2-1 (230.538 GHz) within about
 * 8 km/s of the systemic velocity. The primary beam is applied only in a mosaic.
 */
export function simulate(options: Written<typeof parameters> = {}): Handle<Vis> {
  return simulateTask(null, options)
}
