import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { toCsv } from '../../graph/inspect/csv.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { fluxScale } from '../../src/image/flux.ts'
import type { RegionSpectrum, SpectrumFunction } from '../../src/image/spectrum.ts'
import { requireFluxUnit, SPECTRAL_UNITS, spectrumOf } from '../../src/image/spectrum-measure.ts'
import { spectrumColumns, spectrumText } from '../../src/image/spectrum-text.ts'
import { unitArea } from '../../src/units/pixel-unit.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import { writerTask } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'
import { type ChoiceDescription, type Chosen, choiceParameters, chooser } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { abbreviation, canonicalQuantity, choice, Flag } from '../kit/schemas.ts'
import { planeSum } from './specflux-stages.ts'

const FunctionName = abbreviation<SpectrumFunction>(['flux density', 'mean', 'median', 'sum'], {
  expected: "'flux density', 'mean', 'median' or 'sum'",
  respell: (text) => text.replace('_', ' '),
})

const Width = parsed(
  "an angle, such as '1arcsec'",
  Schema.String,
  (text) => {
    if (text.trim() === '') return null
    const { value } = parseQuantity(text, ['angle'])
    if (value <= 0) throw new Error("It must be above zero, like '1arcsec'.")
    return value
  },
  (width) => (width ? canonicalQuantity(width, 'angle') : ''),
)

const LogFile = parsed("a file's path, as text", Schema.String, (path) => {
  if (path !== '' && (path.trim() === '' || path.includes('\0'))) throw new Error("Give a file's path, or '' for none.")
  return path
})

const parameters = {
  ...choiceParameters,
  /** `'flux density'` (the default), `'mean'`, `'median'` or `'sum'` of each channel's pixels. */
  function: parameter(FunctionName, 'flux density'),
  /** The spectral unit of the total flux, and of the file's column of that kind. Default: `'km/s'`. */
  unit: parameter(choice(SPECTRAL_UNITS), 'km/s'),
  /** With `minor`, the full width of a beam to use in place of the image's. Default: the image's own. */
  major: parameter(Width, ''),
  /** See `major`. */
  minor: parameter(Width, ''),
  /** A file to save the spectrum in: CSV if its name ends in `.csv`, and otherwise text. Default: none. */
  logfile: parameter(LogFile, ''),
  /** Whether to replace a logfile that recube did not write, or that has been edited. Default: false. */
  overwrite: parameter(Flag, false),
}
const reads = ['function', 'unit', 'major', 'minor'] as const
type Settings = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

const refused = { imagename: 'Pass the image as the first argument.' }

/** A plane is read whole before it is cut, and its finite pixels are copied, twice for a median. */
const memoryOf = ({ whole }: ChoiceDescription): number => planeMemory(whole.geometry)

function check(chosen: ChoiceDescription, { function: name, major, minor }: Settings, context: Context): void {
  const { header } = chosen
  const refuse = (why: string): never => {
    throw new ParameterError(`specflux: ${why}`)
  }
  if (header.absent?.includes('spectral')) refuse('the image has no spectral axis. Measure it with imstat.')
  if (!major !== !minor) refuse('give both major and minor, or neither.')
  if (major && minor && major < minor) refuse('major is smaller than minor. Exchange them.')
  if (major && unitArea(header.unit) !== 'beam') {
    refuse(`major and minor do nothing for an image in '${header.unit}'. Leave them out.`)
  }
  if (name === 'flux density') requireFluxUnit(header)
  requirePlanes(context, 'specflux', chosen.whole.geometry, memoryOf(chosen))
}

const choose = chooser('specflux', parameters, refused)

const measure = defineTask<Chosen, typeof parameters, RegionSpectrum, keyof Settings>({
  name: 'specflux',
  version: 2,
  parameters,
  reads,
  refused,
  describe: check,
  run(chosen, settings, context) {
    check(chosen, settings, context)
    const { header, planes, isChosen, corner } = chosen
    const { major, minor } = settings
    const image = { header, beams: major && minor ? planes.map(() => ({ major, minor, angle: 0 })) : chosen.beams }
    if (settings.function === 'flux density' && !fluxScale(header, image.beams, false)) {
      throw new ParameterError(`specflux: the image is in '${header.unit}' and has no beam. Give major and minor.`)
    }
    const taken = [...planes.keys()].filter((at) => isChosen[at])
    const withMedian = settings.function === 'median'
    const inputs = taken.map((at) => ({ plane: planes[at], geometry: header.geometry, withMedian }))
    return Effect.map(context.map(planeSum, inputs, { label: 'specflux', memory: memoryOf(chosen) }), (sums) => {
      if (sums.every(({ count }) => count === 0)) {
        throw new ParameterError('specflux: every chosen pixel is blank. Check box, region, chans and mask.')
      }
      return spectrumOf(image, new Map(taken.map((at, index) => [at, sums[index]])), corner[2], settings)
    })
  },
})

const save = writerTask<RegionSpectrum, typeof parameters, RegionSpectrum>({
  name: 'specflux.logfile',
  format: TEXT_FILE,
  fileParameter: 'logfile',
  input: 'spectrum',
  parameters,
  reads: ['logfile', 'overwrite'],
  refused,
  isExtra: true,
  contents: async (spectrum, _, __, { ending }) =>
    textContents(ending.toLowerCase() === '.csv' ? await toCsv(spectrumColumns(spectrum)) : spectrumText(spectrum)),
})

/** The spectrum of a region, as plain data. With `logfile` it is saved too. */
export function specflux(image: Lazy<Image>, options: Written<typeof parameters> = {}): Handle<RegionSpectrum> {
  const spectrum = measure(choose(image, options), options)
  return options?.logfile ? save(spectrum, options) : spectrum
}
