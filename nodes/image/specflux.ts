import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { toCsv } from '../../graph/inspect/csv.ts'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { abbreviation, choice, Flag } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import { fluxScale } from '../../src/image/flux.ts'
import type { RegionSpectrum, SpectrumFunction } from '../../src/image/spectrum.ts'
import {
  type PlaneSum,
  requireMeasurable,
  SPECTRAL_UNITS,
  spectrumOf,
  sumPlane,
} from '../../src/image/spectrum-measure.ts'
import { spectrumColumns, spectrumText } from '../../src/image/spectrum-text.ts'
import { writerTask } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import type { Image } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { planeStage } from '../kit/planes/stage.ts'
import { optionalQuantity } from '../kit/quantities.ts'

/** The memory for reading a plane is also enough for copying its finite pixels, which a median does twice. */
export const planeSum = planeStage<{ withMedian: boolean }, PlaneSum>({
  name: 'specflux.plane',
  version: 1,
  run: (pixels, { withMedian }) => sumPlane(pixels, withMedian),
})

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
  /** A file to save the spectrum in: CSV if its name ends in `.csv`, and otherwise text. Default: none. */
  logfile: parameter(LogFile, ''),
  /** Whether to replace a logfile that recube did not write, or that has been edited. Default: false. */
  overwrite: parameter(Flag, false),
}
type SpecfluxTable = typeof parameters & typeof choiceParameters

const { entry, inputOf, task } = imageTaskParts({
  name: 'specflux',
  version: 2,
  parameters,
  ignores: ['logfile', 'overwrite'],
  describe({ header, whole }, settings, context) {
    requireMeasurable(header, settings)
    requirePlanes(context, 'specflux', whole.geometry, planeMemory(whole.geometry))
    return undefined
  },
  run(image, settings) {
    const [{ header, planes, corner }, { major, minor }] = [image, settings]
    const beams = major && minor ? planes.map(() => ({ major, minor, angle: 0 })) : image.beams
    if (settings.function === 'flux density' && !fluxScale(header, beams, false)) {
      throw new ParameterError(`specflux: the image is in '${header.unit}' and has no beam. Give major and minor.`)
    }
    return image.reduce(planeSum, { withMedian: settings.function === 'median' }, (sums) => {
      if (sums.every(({ count }) => count === 0)) {
        throw new ParameterError('specflux: every chosen pixel is blank. Check box, region, chans and mask.')
      }
      const byPlane = new Map(chosenPlanes(image).map((at, index) => [at, sums[index]]))
      return spectrumOf({ header, beams }, byPlane, corner[2], settings)
    })
  },
})

const save = writerTask<RegionSpectrum, SpecfluxTable, RegionSpectrum>({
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

/** The spectrum of a region, as plain data. With `logfile` it is saved too. */
export const specflux = publicTask(
  entry,
  (image: Lazy<Image>, options: Written<SpecfluxTable> = {}): Handle<RegionSpectrum> => {
    const spectrum = task(inputOf(image, options), options)
    return options?.logfile ? save(spectrum, options) : spectrum
  },
)
