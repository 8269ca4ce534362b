import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parsed } from '../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../graph/parameters/schemas.ts'
import { type Advice, advisedRows, adviseNoise, adviseScales, measuredDepth } from '../../src/vis/look/advice.ts'
import type { UvCoverage } from '../../src/vis/look/coverage.ts'
import type { Depth } from '../../src/vis/look/noise.ts'
import { parseChannelWidth, parseDiameter, parseHands, parseKelvin } from '../../src/vis/look/parse.ts'
import type { Scales } from '../../src/vis/look/scales.ts'
import { selectedSet, selectedSets } from '../kit/blocks/observed.ts'
import { selectionParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { talliesOf } from '../kit/blocks/tallies.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { choice, parameter, realNumber } from '../kit/index.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'

/** A quantity that may be left out. */
const optional = <Value>(expected: string, read: (given: string | number) => Value) =>
  parsed(expected, TextOrNumber, (given) => (String(given).trim() === '' ? undefined : read(given)))

const Kelvin = optional("a temperature such as '100K'", parseKelvin)
const Diameter = optional("a length such as '12m'", parseDiameter)
const Width = optional("a number of channels, a frequency or a velocity such as '0.5km/s'", parseChannelWidth)
const Hands = optional('1 or 2', parseHands)

const entry = visEntry({
  name: 'advise',
  parameters: {
    /** The dishes' diameter. Default: the file's. */
    diameter: parameter(Diameter, ''),
    /** The column whose weights and flags are read. Default: `'corrected'`, or DATA if there is none. */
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
  },
})

const scalesTask = defineVisTask(entry, {
  name: 'advise.scales',
  label: 'advise',
  reads: [...Object.keys(selectionParameters), 'diameter'],
  describe(places, settings, { work }): UvCoverage & Scales {
    const note = (text: string): void => work.note(text)
    const selected = places.map((place) => selectedSet(work, place, settings))
    return adviseScales(advisedRows(selected, note), settings.diameter, note)
  },
})

const adviceTask = defineTask({
  name: 'advise',
  forecast: passForecast('advise'),
  parameters: entry.parameters,
  refused: entry.refused,
  run: Effect.fnUntraced(function* (
    { vis, scales }: { vis: Vis; scales: UvCoverage & Scales },
    settings: Decoded<typeof entry.parameters>,
    context: Context,
  ) {
    // The scales' task has already said which rows are taken.
    const sets = advisedRows(selectedSets(vis, 'advise', settings, context), () => {})
    const depths: Depth[] = []
    for (const [file, set] of sets.entries()) {
      const tallies = yield* talliesOf(context, set, settings.datacolumn)
      for (const window of scales.windows) if (window.file === file) depths.push(measuredDepth(set, tallies, window))
    }
    return adviseNoise(scales, depths, settings, sets.map(({ name }) => name).join(', '))
  }),
})

const partTask = defineTask({
  name: 'advise.part',
  internal: true,
  describe: ({ whole, name }: { whole: object; name: string }) => (whole as Record<string, unknown>)[name],
})

const SCALES = ['fov', 'resolution', 'largestScale', 'cell', 'imsize'] as const
const NOISES = ['noise', 'threshold', 'channelThreshold'] as const

type AdviceParts = { readonly [Name in (typeof SCALES | typeof NOISES)[number]]: Handle<Advice[Name]> }

/**
 * An image's scales and noise. Its parts, such as `.cell`, `.imsize` and `.threshold`, are handles that tclean takes.
 * The scales read no data, and the noise reads them once.
 */
export const advise = publicVisTask(entry, (vis, options): Handle<Advice> & AdviceParts => {
  const scales = scalesTask(vis, options)
  const partsOf = (whole: Handle<object>, names: readonly string[]): [string, Handle][] =>
    names.map((name) => [name, partTask({ whole, name })])
  const parts = [...partsOf(scales, SCALES), ...partsOf(adviceTask({ vis, scales }, options), NOISES)]
  return adviceTask({ vis, scales }, options, Object.fromEntries(parts) as AdviceParts)
})
