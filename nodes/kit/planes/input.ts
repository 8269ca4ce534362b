import { GraphError, showValue } from '../../../graph/core/errors.ts'
import { isHandle } from '../../../graph/core/handle.ts'
import { isRecord } from '../../../graph/core/keys.ts'
import type { PvDescription } from './diagram.ts'
import type { Image, ImageDescription } from './image.ts'

/** Stands in for an input that plainly is no image, so that nothing is computed on the way to saying so. */
interface Mistake {
  readonly mistake: string
}

export const hasImageHeader = (value: unknown): value is ImageDescription =>
  isRecord(value) && isRecord(value.header) && isRecord(value.header.geometry)

export const hasPvHeader = (value: unknown): value is PvDescription =>
  isRecord(value) && isRecord(value.header) && isRecord(value.header.offset)

function describe(value: unknown): string {
  if (hasPvHeader(value)) {
    return 'a position-velocity diagram, which has no sky axes. Give it the cube, and call impv last'
  }
  if (Array.isArray(value)) return 'a list. Call it once for each image'
  if (typeof value === 'string') return `the text ${showValue(value)}. Images are passed as handles, not by name`
  if (typeof value !== 'object' || value === null) return `${showValue(value)}. Check the spelling of its name`
  const names = Object.keys(value)
  if (names.includes('image')) return 'the whole result of tclean. Choose one of its images, such as .image or .pbcor'
  if (names.includes('npixels')) return 'a spectrum. Give it the cube, with the region'
  if (names.join() === 'value,velocity') return 'both maps of impeak. Choose .value or .velocity'
  if (names.includes('components') && names.includes('residual')) {
    return 'all the maps of specfit. Choose one, such as .components[0].center'
  }
  if (names.length > 0 && names.every((name) => /^-?\d+$/.test(name))) {
    return `all the maps of immoments. Choose one, such as [${names[0]}]`
  }
  return 'something else, such as visibilities or a summary. Give it an image from tclean or immoments'
}

/** What to declare as a task's input, given what the user passed as its image. */
export function declaredImage(given: unknown): Image {
  const mayBeImage = hasImageHeader(given) || (isHandle(given) && !('image' in given))
  return (mayBeImage ? given : ({ mistake: describe(given) } satisfies Mistake)) as Image
}

/** Throws unless a task's input is an image, or the description of one. */
export function requireImage(task: string, input: unknown): void {
  if (hasImageHeader(input)) return
  throw new GraphError(
    `${task} takes an image, and was given ${(input as Mistake | null)?.mistake ?? describe(input)}.`,
  )
}
