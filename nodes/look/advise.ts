import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { distinct, median, sum } from '../../src/lists.ts'
import { formatQuantity, parseQuantity } from '../../src/units/quantity.ts'
import { type Coverage, coverageOf, deepestPointing } from '../../src/vis/look/coverage.ts'
import { bandwidthOf, type Depth, type Noise, noiseOf, radiometerDepth } from '../../src/vis/look/noise.ts'
import { type Scales, scalesOf } from '../../src/vis/look/scales.ts'
import { inScienceWindows, onTarget } from '../../src/vis/look/science.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { type SelectedSet, selectedSets } from '../kit/blocks/observed.ts'
import { chooseColumn, refusedVisParameters, selectionParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { choice, realNumber } from '../kit/schemas.ts'
import { talliesOf } from './tallies.ts'

const LIGHT = 299_792_458

/** A quantity that may be left out. */
const optional = <Value>(expected: string, read: (given: string | number) => Value) =>
  parsed(expected, Schema.Union([Schema.String, Schema.Number]), (given) =>
    String(given).trim() === '' ? undefined : read(given),
  )

function positive(value: number, example: string): number {
  if (value > 0 && value < Infinity) return value
  throw new Error(`It must be above zero, like ${example}.`)
}

const Kelvin = optional("a temperature such as '100K'", (given) =>
  positive(Number(String(given).replace(/K\s*$/i, '')), "100 or '100K'"),
)
const Diameter = optional("a length such as '12m'", (given) =>
  positive(parseQuantity(given, ['length'], 'm').value, "'12m'"),
)
const Width = optional("a number of channels, a frequency or a velocity such as '0.5km/s'", (given) => {
  const { kind, value }: { kind: string; value: number } = Number.isInteger(Number(given))
    ? { kind: 'channel', value: Number(given) }
    : parseQuantity(given, ['frequency', 'velocity'])
  return { kind, value: positive(Math.abs(value), "'0.5km/s'") }
})
const Hands = optional('1 or 2', (given) => {
  if ([1, 2].includes(Number(given))) return Number(given)
  throw new Error('It must be 1 or 2.')
})

const geometric = {
  ...selectionParameters,
  /** The dishes' diameter. Default: the file's. */
  diameter: parameter(Diameter, ''),
}

const parameters = {
  ...geometric,
  /** Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data']), 'corrected'),
  /** The system temperature in K, for the radiometer equation. Default: none, so only the weights give the noise. */
  tsys: parameter(Kelvin, ''),
  /** A dish's effective area over its geometric area. Default: 0.7. */
  efficiency: parameter(realNumber(0.01, 1), 0.7),
  /** The polarizations in the radiometer equation. Default: the data's. */
  npol: parameter(Hands, ''),
  /** The width of a cube's channel: a number of channels, a frequency or a velocity. Default: one channel. */
  width: parameter(Width, ''),
  /** The thresholds, in units of the noise. Default: 3. */
  nsigma: parameter(realNumber(0), 3),
}

type Geometric = Decoded<typeof geometric>

interface Noises {
  readonly weights: Noise
  /** Null without `tsys`. */
  readonly radiometer: Noise | null
}

/** Frequencies are in Hz, lengths in metres, angles in arcsec, times in seconds and noise in Jy/beam. */
export interface Advice extends Scales, Omit<Coverage, 'windows'> {
  readonly bandwidth: number
  /** That of `noise`'s channel, which lies in the window with the finest channels. */
  readonly channelWidth: number
  readonly noise: Noises
  /** `nsigma` times the continuum's noise: the radiometer equation's given `tsys`, and else the weights'. */
  readonly threshold: string
  /** The same for a channel. */
  readonly channelThreshold: string
  /** The noise in a channel at the centre of each window. */
  readonly spws: readonly {
    readonly file: number
    readonly spw: number
    readonly frequency: number
    readonly channelWidth: number
    readonly weights: number | null
    readonly radiometer: number | null
  }[]
}

/** The rows that the advice is for: one pointing, of the target and in its science windows if the selection has any. */
function adviseOn(vis: Vis, texts: Geometric, context: Context): { sets: SelectedSet[]; remarks: string[] } {
  const remarks: string[] = []
  const narrowed = selectedSets(vis, 'advise', texts, context).map((set): SelectedSet => {
    const target = onTarget(set.portions, set.meta)
    const science = inScienceWindows(target, set.meta)
    const portions = science.length > 0 ? science : target
    if (portions.length < set.portions.length) {
      const spws = distinct(portions.map(({ window }) => window)).join()
      remarks.push(`advise leaves out the calibration data of ${set.name}, and takes spw ${spws}.`)
    }
    const windows = [...set.meta.windows]
    for (const { window, channels } of set.windows) windows[window] = narrowWindow(windows[window], channels)
    return { ...set, portions, meta: { ...set.meta, windows } }
  })
  const { sets, pointings } = deepestPointing(narrowed)
  if (pointings > 1) remarks.push(`The advice is for the deepest of ${pointings} pointings. Choose another with field.`)
  return { sets, remarks }
}

const scalesTask = defineTask({
  name: 'advise.scales',
  label: 'advise',
  parameters,
  reads: Object.keys(geometric) as (keyof Geometric)[],
  refused: refusedVisParameters,
  describe(vis: Vis, options, context): Coverage & Scales {
    const { work } = context
    const { sets, remarks } = adviseOn(vis, options, context)
    for (const remark of remarks) work.note(remark)
    const coverage = coverageOf(sets, options.diameter)
    const scales = scalesOf(coverage)
    const side = scales.imsize * Number.parseFloat(scales.cell)
    if (scales.fov === null) {
      work.note(
        "advise: the file gives no dish diameter, so imsize follows the shortest baseline. Set diameter, like '12m'.",
      )
    } else if (side < 1.7 * scales.fov) {
      const share = (side / scales.fov).toPrecision(2)
      work.note(`advise: imsize is the most that tclean can make, and spans ${share} of the field of view.`)
    }
    return { ...coverage, ...scales }
  },
})

const adviceTask = defineTask({
  name: 'advise',
  forecast: passForecast('advise'),
  parameters,
  refused: refusedVisParameters,
  run: Effect.fnUntraced(function* (
    { vis, scales }: { vis: Vis; scales: Coverage & Scales },
    options: Decoded<typeof parameters>,
    context: Context,
  ) {
    const { windows, ...facts } = scales
    const { tsys, efficiency, npol, width = { kind: 'channel', value: 1 }, nsigma } = options
    const { sets } = adviseOn(vis, options, context)
    const byWeights: Depth[] = []
    for (const [file, set] of sets.entries()) {
      const tallies = yield* talliesOf(context, set, chooseColumn(context.work, set.place, options.datacolumn))
      for (const { spw, nchan, bandwidth } of windows.filter((window) => window.file === file)) {
        const own = tallies.filter((_, at) => set.portions[at].window === spw)
        const channels = Array.from({ length: nchan }, (_, channel) => sum(own.map(({ weights }) => weights[channel])))
        const typical = median(channels.filter((weight) => weight > 0))
        byWeights.push({ total: sum(channels), perHertz: (typical * nchan) / bandwidth })
      }
    }
    const byRadiometer = tsys && windows.map((window) => radiometerDepth(window, { tsys, efficiency, npol }))
    const each = windows.map((window) => {
      const hertz: Record<string, number> = {
        channel: window.bandwidth / window.nchan,
        velocity: window.centre / LIGHT,
        frequency: 1,
      }
      const channelWidth = width.value * hertz[width.kind]
      const weights = noiseOf(windows, byWeights, window, channelWidth)
      const radiometer = byRadiometer ? noiseOf(windows, byRadiometer, window, channelWidth) : null
      return { window, channelWidth, noise: { weights, radiometer } }
    })
    const names = sets.map(({ name }) => name).join(', ')
    const [finest] = each
      .filter((_, at) => byWeights[at].total > 0)
      .sort(({ window: a }, { window: b }) => a.bandwidth / a.nchan - b.bandwidth / b.nchan)
    if (!finest) {
      throw new DataError(
        `advise: all the chosen data of ${names} are flagged or of zero weight. Choose another field or spw, or check the flags.`,
      )
    }
    const { channelWidth, noise } = finest
    if (noise.radiometer?.continuum === null) {
      throw new DataError(
        `advise: tsys cannot be used, because ${names} gives no ${facts.diameter ? 'integration time. Leave tsys out' : "dish diameter. Set diameter, like '12m'"}.`,
      )
    }
    const { continuum, channel } = noise.radiometer ?? noise.weights
    const threshold = (rms: number | null): string => formatQuantity(nsigma * (rms ?? 0), 'flux', 3)
    return {
      ...facts,
      bandwidth: bandwidthOf(windows),
      channelWidth,
      noise,
      threshold: threshold(continuum),
      channelThreshold: threshold(channel),
      spws: each.map(({ window: { file, spw, centre }, channelWidth, noise }) => ({
        file,
        spw,
        frequency: centre,
        channelWidth,
        weights: noise.weights.channel,
        radiometer: noise.radiometer?.channel ?? null,
      })),
    } satisfies Advice
  }),
})

const partTask = defineTask({
  name: 'advise.part',
  internal: true,
  describe: ({ whole, name }: { whole: object; name: string }) => (whole as Record<string, unknown>)[name],
})

const SCALES = ['fov', 'resolution', 'largestScale', 'cell', 'imsize'] as const
const NOISES = ['noise', 'threshold', 'channelThreshold'] as const

type Parts = { readonly [Name in (typeof SCALES | typeof NOISES)[number]]: Handle<Advice[Name]> }

/**
 * An image's scales and noise. Its parts, such as `.cell`, `.imsize` and `.threshold`, are handles that tclean takes.
 * The scales read no data, and the noise reads them once.
 */
export function advise(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Advice> & Parts {
  const scales = scalesTask(vis, options)
  const partsOf = (whole: Handle<object>, names: readonly string[]): [string, Handle][] =>
    names.map((name) => [name, partTask({ whole, name })])
  const parts = [...partsOf(scales, SCALES), ...partsOf(adviceTask({ vis, scales }, options), NOISES)]
  return adviceTask({ vis, scales }, options, Object.fromEntries(parts) as Parts)
}
