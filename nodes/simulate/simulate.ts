import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Forecaster } from '../../graph/memory/forecaster.ts'
import type { Decoded, Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { planObservation, simulatedCounts } from '../../src/vis/simulate/observation.ts'
import { MAX_SCANS, observeScan, type ScanInput } from '../../src/vis/simulate/scan.ts'
import { blocksMemory, type VisAhead } from '../kit/blocks/size.ts'
import { storeChunk } from '../kit/blocks/stored.ts'
import type { BlockSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { choice, defineStage, Flag, parameter, quantity, realNumber, wholeNumber } from '../kit/index.ts'

const parameters = {
  /** The field's name. Default: `'Disk'`. */
  name: parameter(Schema.NonEmptyString.annotate({ description: 'a name' }), 'Disk'),
  /** `'disk'` (the default) is in Keplerian rotation. A `'galaxy'` turns at a flat 200 km/s, so give it a `width` such as `'10km/s'`. */
  source: parameter(choice(['disk', 'galaxy']), 'disk'),
  /** The number of antennas. Default: 30. */
  antennas: parameter(wholeNumber(3, 100), 30),
  /** Scans, spread over four hours. Default: 40. */
  scans: parameter(wholeNumber(1, MAX_SCANS), 40),
  /** The integrations in each scan. Default: 1. */
  integrations: parameter(wholeNumber(1, 100), 1),
  /** The length of an integration. Default: `'1s'`. */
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
  /** The disk's inclination, 0 being face-on. Default: `'45deg'`. */
  inclination: parameter(quantity('angle', '45deg', 0), '45deg'),
  /** The position angle of the receding side, east of north. Default: `'60deg'`. */
  pa: parameter(quantity('angle', '60deg'), '60deg'),
  /** The disk's systemic velocity. Default: `'5km/s'`. */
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

/** A scan's samples are made, and copied twice on their way to the cache. So are the small columns of its rows. */
const scanMemory = (rows: number, nchan: number): number => rows * (3 * 2 * 9 * nchan + 300)

const simulateScan = defineStage({
  name: 'simulate',
  version: 2,
  reportRow: 'simulate',
  memory: ({ antennas, moments, frequencies }) =>
    scanMemory((moments.length * antennas * (antennas - 1)) / 2, frequencies.length),
  run: (input: ScanInput, work): BlockSource => storeChunk(work, observeScan(input)),
})

/** Of a block's description, apart from its times. */
const PACKED_BYTES = 300

function forecast(known: Partial<Decoded<typeof parameters>>, forecaster: Forecaster): VisAhead | undefined {
  if (Object.keys(known).length < Object.keys(parameters).length) return undefined
  const options = known as Decoded<typeof parameters>
  const { scans, windows, integrations, nchan } = options
  const counts = simulatedCounts(options)
  const rows = counts.rows / counts.blocks
  const visSize = { ...counts, packedBytes: counts.blocks * (PACKED_BYTES + 16 * integrations) }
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
  run(_: null, options, context) {
    const { meta, inputs, blocks } = planObservation(options)
    return Effect.map(context.map(simulateScan, inputs, { label: 'simulate' }), (sources): Vis => {
      const set: VisSet = {
        $name: 'the simulation',
        $files: [],
        meta: context.work.save(meta),
        blocks: context.work.save(blocks.map((block, index) => ({ ...block, sources: { data: sources[index] } }))),
        columns: ['data'],
        isSplit: true,
      }
      return { sets: [set] }
    })
  },
})

/**
 * ALMA-like visibilities of a rotating disk: dust, and 30 Jy km/s of CO 2-1 (230.538 GHz) within about
 * 8 km/s of the systemic velocity. The primary beam is applied only in a mosaic.
 */
export const simulate = publicTask(
  { name: 'simulate', inputs: [], parameters },
  (options: Written<typeof parameters> = {}): Handle<Vis> => simulateTask(null, options),
)
