import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { type Handle, isHandle, type Lazy, originOf } from '../../graph/core/handle.ts'
import { type AnyTask, defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { type ImageSummary, keywordIn, keywordOf, keywordsOf, summaryOf } from '../../src/image/describe.ts'
import { EXTREME_KEYS } from '../../src/image/describe-axes.ts'
import { putInHeader, withKeyword } from '../../src/image/describe-put.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { choice, Flag } from '../kit/schemas.ts'
import { planeExtremes } from './imhead-stages.ts'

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
type Settings = Decoded<typeof parameters>
type Options = Written<typeof parameters>

function check(image: ImageDescription, { mode, hdkey, hdvalue }: Settings): void {
  requireImage('imhead', image)
  const takesKey = mode === 'get' || mode === 'put'
  if (takesKey && hdkey === '') throw new ParameterError(`imhead: mode '${mode}' needs hdkey, such as 'bunit'.`)
  if (mode !== 'put' && hdvalue !== '') {
    throw new ParameterError(`imhead: hdvalue does nothing with mode '${mode}'. Set mode: 'put'.`)
  }
  if (!takesKey && hdkey !== '') {
    throw new ParameterError(`imhead: hdkey does nothing with mode '${mode}'. Set mode: 'get'.`)
  }
}

const imheadTask = defineTask<Image, typeof parameters, unknown>({
  name: 'imhead',
  version: 2,
  parameters,
  refused: { imagename: 'Pass the image as the first argument.' },
  describe(image: ImageDescription, settings) {
    check(image, settings)
    const { mode, hdkey, hdvalue } = settings
    if (mode === 'put') return { header: putInHeader(image.header, hdkey, hdvalue) }
    // Beams and extremes are not known yet.
    if (mode === 'get' && !/^(beam(major|minor|pa)|perplanebeams)$/.test(hdkey)) keywordIn(image, hdkey, [])
    return undefined
  },
  run(image, settings, context) {
    check(image, settings)
    const { mode, hdkey, hdvalue } = settings
    const { header, planes, beams } = image
    if (mode === 'summary') return summaryOf(image)
    if (mode === 'put') return withKeyword({ header, planes, ...(beams && { beams }) }, hdkey, hdvalue)
    if (mode === 'get' && !EXTREME_KEYS.includes(hdkey)) return keywordIn(image, hdkey)
    const inputs = planes.map((plane) => ({ plane, geometry: header.geometry }))
    return Effect.map(
      context.map(planeExtremes, inputs, { label: 'imhead', memory: planeMemory(header.geometry) }),
      (extremes) => (mode === 'get' ? keywordIn(image, hdkey, extremes) : keywordsOf(image, extremes)),
    )
  },
})

/** readImage hashes every plane, after a first step that gives the header and beams. That step may be all we need. */
function leastInput(image: Lazy<Image>, { mode = 'summary', hdkey }: Options): unknown {
  const origin = isHandle(image) ? originOf(image) : undefined
  if (origin?.kind !== 'task' || (origin.task as AnyTask).name !== 'readImage') return image
  const isPlainKey = typeof hdkey === 'string' && !EXTREME_KEYS.includes(keywordOf(hdkey))
  return mode === 'summary' || (mode === 'get' && isPlainKey) ? origin.input : image
}

/** An image's header, under CASA's keywords. With `mode: 'put'` it is a new image, with one keyword changed. */
export function imhead(image: Lazy<Image>, options?: Options & { mode?: 'summary' }): Handle<ImageSummary>
export function imhead(image: Lazy<Image>, options: Options & { mode: 'put' }): Handle<Image>
export function imhead(image: Lazy<Image>, options: Options & { mode: 'list' }): Handle<Record<string, unknown>>
export function imhead(image: Lazy<Image>, options: Options): Handle<unknown>
export function imhead(image: Lazy<Image>, options: Options = {}): Handle<unknown> {
  return imheadTask(declaredImage(leastInput(image, options ?? {})), options)
}
