import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { choice, Flag } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { type ImageSummary, keywordIn, keywordOf, keywordsOf, summaryOf } from '../../src/image/describe.ts'
import { EXTREME_KEYS, extremesOf } from '../../src/image/describe-axes.ts'
import { putInHeader, withKeyword } from '../../src/image/describe-put.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import { type Image, imageOf } from '../kit/planes/image.ts'
import { planeStage } from '../kit/planes/stage.ts'
import { openedImage } from './read-image.ts'

const planeExtremes = planeStage({ name: 'imhead.extremes', version: 1, run: (pixels) => extremesOf(pixels) })

const FIXED_KEYWORDS = "An image has a fixed set of keywords: change one with 'put'."

const Mode = choice(['summary', 'list', 'get', 'put'], {
  add: FIXED_KEYWORDS,
  del: FIXED_KEYWORDS,
  history: 'What made an image is told by provenance, and by the HISTORY cards of its export.',
})

const parameters = {
  /** `'summary'` (the default), `'list'` for every keyword, `'get'` for one, or `'put'` for a new image. */
  mode: parameter(Mode, 'summary'),
  /** The keyword to get or put, such as `'bmaj'`. */
  hdkey: parameter(parsed("a keyword, such as 'bunit'", Schema.String, keywordOf), ''),
  /** What to put: text, or a quantity such as `'230.538GHz'`. */
  hdvalue: parameter(Schema.Unknown.annotate({ description: "the keyword's new value" }), ''),
  /** The summary holds every plane's beam, whether this is true or false. */
  verbose: parameter(Flag, false),
}
type ImheadOptions = Written<typeof parameters>

const { entry, inputOf, task } = imageTaskParts({
  name: 'imhead',
  version: 2,
  parameters,
  chooses: [],
  describe(image, { mode, hdkey, hdvalue }) {
    const takesKey = mode === 'get' || mode === 'put'
    if (takesKey && hdkey === '') throw new ParameterError(`imhead: mode '${mode}' needs hdkey, such as 'bunit'.`)
    if (mode !== 'put' && hdvalue !== '') {
      throw new ParameterError(`imhead: hdvalue does nothing with mode '${mode}'. Set mode: 'put'.`)
    }
    if (!takesKey && hdkey !== '') {
      throw new ParameterError(`imhead: hdkey does nothing with mode '${mode}'. Set mode: 'get'.`)
    }
    if (mode === 'put') return { header: putInHeader(image.header, hdkey, hdvalue) }
    // This refuses an unknown keyword. Beams and extremes may not be known yet.
    if (mode === 'get' && !/^(beam(major|minor|pa)|perplanebeams)$/.test(hdkey)) keywordIn(image, hdkey, [])
    return undefined
  },
  run(image, { mode, hdkey, hdvalue }): unknown {
    if (mode === 'summary') return summaryOf(image)
    if (mode === 'put') return withKeyword(imageOf(image.header, image.planes, image.beams), hdkey, hdvalue)
    if (mode === 'list') return image.reduce(planeExtremes, {}, (extremes) => keywordsOf(image, extremes))
    if (!EXTREME_KEYS.includes(hdkey)) return keywordIn(image, hdkey)
    return image.reduce(planeExtremes, {}, (extremes) => keywordIn(image, hdkey, extremes))
  },
})

/** readImage hashes every plane, after a first task that gives the header and beams. That task may be all we need. */
function cheapestInput(image: Lazy<Image>, { mode = 'summary', hdkey }: ImheadOptions): Lazy<Image> {
  const opened = openedImage(image)
  if (!opened) return image
  const isPlainKey = typeof hdkey === 'string' && !EXTREME_KEYS.includes(keywordOf(hdkey))
  return mode === 'summary' || (mode === 'get' && isPlainKey) ? (opened as unknown as Lazy<Image>) : image
}

function declare(image: Lazy<Image>, options?: ImheadOptions & { mode?: 'summary' }): Handle<ImageSummary>
function declare(image: Lazy<Image>, options: ImheadOptions & { mode: 'put' }): Handle<Image>
function declare(image: Lazy<Image>, options: ImheadOptions & { mode: 'list' }): Handle<Record<string, unknown>>
function declare(image: Lazy<Image>, options: ImheadOptions): Handle<unknown>
function declare(image: Lazy<Image>, options: ImheadOptions = {}): Handle<unknown> {
  return task(inputOf(cheapestInput(image, options ?? {})), options)
}

/** An image's header, under CASA's keywords. With `mode: 'put'` it is a new image, with one keyword changed. */
export const imhead = publicTask(entry, declare)
