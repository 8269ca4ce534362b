import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { toCsv } from '../../graph/inspect/csv.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { abbreviation, choice, Flag } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import type { Described } from '../../src/image/describe.ts'
import { fluxScale } from '../../src/image/flux.ts'
import type { MeasuredSpectrum, RegionSpectrum, SpectrumFunction } from '../../src/image/spectrum.ts'
import { requireMeasurable, SPECTRAL_UNITS, spectrumOf, withErrors } from '../../src/image/spectrum-measure.ts'
import { spectrumColumns, spectrumTable, spectrumText } from '../../src/image/spectrum-text.ts'
import { measuredSpectrumFigure } from '../../src/plots/measured-spectrum-figure.ts'
import { writerTask } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import type { Image } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { checkNoise, noiseInputs, noiseModel, noiseParameter } from '../kit/planes/noise-model.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { noiseOfAreas, planeSum } from '../kit/planes/region-noise.ts'
import type { TaskImage } from '../kit/planes/task-image.ts'
import { presentation } from '../kit/presentation.ts'
import { optionalQuantity } from '../kit/quantities.ts'

const FunctionName = abbreviation<SpectrumFunction>(['flux density', 'mean', 'median', 'sum'], {
  expected: "'flux density', 'mean', 'median' or 'sum'",
  respell: (text) => text.replace('_', ' '),
})

const Width = optionalQuantity('angle', "an angle, such as '1arcsec'", "It must be above zero, like '1arcsec'.")

const LogFile = parsed("a file's path, as text", Schema.String, (path) => {
  if (path !== '' && (path.trim() === '' || path.includes('\0'))) throw new Error("Give a file's path, or '' for none.")
  return path
})

const parameters = {
  /** `'flux density'` (the default), `'mean'`, `'median'` or `'sum'` of each channel's pixels. */
  function: parameter(FunctionName, 'flux density'),
  /** The spectral unit of the total flux, and of the file's column of that kind. Default: `'km/s'`. */
  unit: parameter(choice(SPECTRAL_UNITS), 'km/s'),
  /** With `minor`, the full width of a beam to use in place of the image's. Default: the image's own. */
  major: parameter(Width, ''),
  /** See `major`. */
  minor: parameter(Width, ''),
  /** For the errors: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
  /** A file to save the spectrum in: CSV if its name ends in `.csv`, and otherwise text. Default: none. */
  logfile: parameter(LogFile, ''),
  /** Whether to replace a logfile that recube did not write, or that has been edited. Default: false. */
  overwrite: parameter(Flag, false),
}
type SpecfluxTable = typeof parameters & typeof choiceParameters

type SpecfluxSettings = Decoded<typeof parameters>

/** The image with the beams that its flux is measured by. */
function withBeams({ header, planes, beams: own }: Image, settings: SpecfluxSettings): Described {
  const { major, minor } = settings
  const beams = major && minor ? planes.map(() => ({ major, minor, angle: 0 })) : own
  if (settings.function === 'flux density' && !fluxScale(header, beams, false)) {
    throw new ParameterError(`specflux: the image is in '${header.unit}' and has no beam. Give major and minor.`)
  }
  return { header, beams }
}

const valuesOf = Effect.fnUntraced(function* (image: TaskImage, settings: SpecfluxSettings) {
  const described = withBeams(image, settings)
  const sums = yield* image.reduce(planeSum, { withMedian: settings.function === 'median' }, (all) => all)
  if (sums.every(({ count }) => count === 0)) {
    throw new ParameterError('specflux: every chosen pixel is blank. Check box, region, chans and mask.')
  }
  const byPlane = new Map(chosenPlanes(image).map((at, index) => [at, sums[index]]))
  return { described, sums, spectrum: spectrumOf(described, byPlane, image.corner[2], settings) }
})

const { entry, inputOf, task } = imageTaskParts({
  name: 'specflux',
  version: 4,
  parameters,
  ignores: ['logfile', 'overwrite'],
  inputs: noiseInputs,
  example: { mask: 'IM0 > 0' },
  describe({ header, whole }, settings, context) {
    requireMeasurable(header, settings)
    checkNoise('specflux', whole, settings.noise)
    requirePlanes(context, 'specflux', whole.geometry, planeMemory(whole.geometry))
    return undefined
  },
  run: (image, settings, context) =>
    Effect.gen(function* () {
      const [{ described, sums, spectrum }, model] = yield* Effect.all(
        [valuesOf(image, settings), noiseModel('specflux', image, settings, context)],
        { concurrency: 2 },
      )
      const areas = sums.map(({ area }) => area)
      const [noise] = yield* noiseOfAreas(image, model, areas, [null], context)
      if (noise.problem) context.work.note(`specflux: some errors are left out: ${noise.problem}`)
      return withErrors(spectrum, described, chosenPlanes(image), noise)
    }),
})

const plain = imageTaskParts(
  {
    name: 'specflux.values',
    parameters,
    ignores: ['logfile', 'overwrite', 'noise'],
    describe: () => undefined,
    run: (image, settings) => Effect.map(valuesOf(image, settings), ({ spectrum }) => spectrum),
  },
  entry,
)

/** A spectrum without its errors, for which the noise need not be measured. */
export const plainSpectrum = (image: Lazy<Image>, options: Written<SpecfluxTable>): Handle<RegionSpectrum> =>
  plain.task(plain.inputOf(image, options), options)

const save = writerTask<MeasuredSpectrum, SpecfluxTable, MeasuredSpectrum>({
  name: 'specflux.logfile',
  format: TEXT_FILE,
  fileParameter: 'logfile',
  input: 'spectrum',
  parameters: entry.parameters as SpecfluxTable,
  reads: ['logfile', 'overwrite'],
  refused: entry.refused,
  isExtra: true,
  contents: async (spectrum, _, __, { ending }) =>
    textContents(ending.toLowerCase() === '.csv' ? await toCsv(spectrumColumns(spectrum)) : spectrumText(spectrum)),
})

const present = presentation<MeasuredSpectrum>({
  name: 'specflux',
  table: spectrumTable,
  figure: measuredSpectrumFigure,
})

/** The spectrum of a region and its errors, as plain data. With `logfile` it is saved too. */
export const specflux = publicTask(
  entry,
  (image: Lazy<Image>, options: Written<SpecfluxTable> = {}): Handle<MeasuredSpectrum> => {
    const spectrum = task(inputOf(image, options), options)
    return present(options?.logfile ? save(spectrum, options) : spectrum, spectrum)
  },
)
