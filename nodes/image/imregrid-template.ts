// imregrid's template. Only its header is needed, so none of its pixels are read or computed.
import * as Effect from 'effect/Effect'
import { type Handle, isHandle, mapHandles, type Origin, originOf } from '../../graph/core/handle.ts'
import { type AnyTask, defineTask } from '../../graph/define-task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { ImageDescription } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { readImage } from './read-image.ts'

export type Template = { readonly frame: string } | { readonly header: ImageHeader }

const FRAMES = ['ICRS', 'J2000', 'B1950', 'GALACTIC']
const OTHER_FRAMES = /^(B1950_VLA|HADEC|AZEL(SW|NE)?|[MT]?ECLIPTIC|SUPERGAL)$/
const REMEDY = `Give an image, the path of one, or one of ${FRAMES.map((frame) => `'${frame}'`).join(', ')}.`

const outlines = new WeakMap<Handle, Handle>()

/** A handle to another's outline. A task that has none, such as a user's node, stands for itself and has to run. */
function outlineOf(handle: Handle): Handle {
  const origin: Origin = originOf(handle)
  if (origin.kind === 'param') return handle
  const { name, label, parameters, reads, refused, run, describe } = origin.task as AnyTask
  if (!run || !describe) return handle
  if (!outlines.has(handle)) {
    const task = { name: `${name}.outline`, label: label ?? name, parameters, reads, refused, describe }
    const declare = defineTask({ ...task, cached: false, internal: true })
    outlines.set(handle, declare(mapHandles(origin.input, outlineOf), origin.parameters as object))
  }
  return outlines.get(handle) as Handle
}

function isPath(text: string): boolean {
  const word = text.trim().toUpperCase()
  return !(['', 'GET', ...FRAMES].includes(word) || OTHER_FRAMES.test(word))
}

function templateOf(given: unknown): Template {
  if (given === undefined || given === null) throw new ParameterError(`imregrid needs a template. ${REMEDY}`)
  if (typeof given !== 'string') {
    requireImage("imregrid's template", given)
    return { header: (given as ImageDescription).header }
  }
  const frame = given.trim().toUpperCase()
  if (FRAMES.includes(frame)) return { frame }
  throw new ParameterError(`imregrid: template = '${given}' is not available. ${REMEDY}`)
}

const templateTask = defineTask<{ given: unknown }, Record<never, never>, Template>({
  name: 'imregrid.template',
  internal: true,
  readsFiles: true,
  cached: false,
  describe: ({ given }, _, context) =>
    typeof given === 'string' && isPath(given)
      ? Effect.map(context.need(outlineOf(readImage(given))), templateOf)
      : templateOf(given),
})

export function declaredTemplate(given: unknown): Handle<Template> {
  if (typeof given === 'string' && isPath(given)) return declaredTemplate(readImage(given))
  if (typeof given === 'string' || given === undefined) return templateTask({ given: given ?? null })
  const image: unknown = declaredImage(given)
  return templateTask({ given: isHandle(image) ? outlineOf(image) : image })
}
