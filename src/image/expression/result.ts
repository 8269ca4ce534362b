// What the headers of immath's images say of its result.

import { ParameterError } from '../../errors.ts'
import { type ChoiceDescription, headerInChoice } from '../choice.ts'
import type { ImageHeader, ImageMetadata } from '../header.ts'
import { requireSameGrid, requireSameSky } from '../same-grid.ts'
import { type ExpressionSource, imagesIn, type Variables } from './names.ts'
import { leadingImage, ratioUnit, requireLikeUnits } from './operands.ts'
import { type Expression, parseExpression } from './parse.ts'

/** The expression that immath's parameters ask for, given this many inputs. */
export function immathExpression(
  { mode, expr, varnames }: { mode: 'evalexpr' | 'spix'; expr: Expression | undefined; varnames: readonly string[] },
  inputs: number,
): ExpressionSource {
  const [first = 'IM0', second = 'IM1'] = varnames
  if (mode === 'evalexpr') return { task: 'immath', parameter: 'expr', expression: expr ?? parseExpression(first) }
  if (inputs !== 2 || (expr && expr.text.trim() !== 'IM0')) {
    throw new ParameterError("immath: mode = 'spix' takes a list of two images, and no expr.")
  }
  return {
    task: 'immath',
    parameter: "mode = 'spix'",
    expression: parseExpression(`spectralindex(${first}, ${second})`),
  }
}

export interface ArithmeticPlan<Kind extends ImageMetadata> {
  /** Those that the expression uses, with their names. */
  readonly images: readonly (readonly [string, Kind])[]
  /** The image that gives the result its channels. */
  readonly cube: Kind
  /** The image that gives the result its unit, beams and frequencies. */
  readonly model: ImageMetadata
}

/** Throws unless the images can be combined. `imagemd` is the model that the user chose, if any. */
export function planArithmetic<Kind extends ImageMetadata>(
  source: ExpressionSource,
  names: Variables<Kind>,
  imagemd: ImageMetadata | undefined,
  stretch: boolean,
): ArithmeticPlan<Kind> {
  const { terms } = source.expression
  const images = imagesIn(source, names)
  if (images.length === 0) throw new ParameterError(`immath: ${source.parameter} uses no image, and so has no pixels.`)
  requireLikeUnits(terms, names)
  const model = imagemd ?? leadingImage(terms, names) ?? images[0][1]
  const [cubeName, cube] = images.find(([, { header }]) => header.spectral.channels.length > 1) ?? images[0]
  const isIndex = terms.some(({ kind }) => kind === 'spectralindex')
  for (const [name, { header }] of images) {
    requireSameGrid('immath', [cubeName, cube.header], [name, header], stretch, isIndex ? 'count' : 'velocity')
  }
  requireSameSky('immath', [cubeName, cube.header], ['imagemd', model.header])
  if (model.header.spectral.channels.length > 1) {
    requireSameGrid('immath', [cubeName, cube.header], ['imagemd', model.header], true, 'count')
  }
  return { images, cube, model }
}

/** The unit of an expression whose value is plainly not in that of its images. */
export function resultUnit({ terms, isCondition, text }: Expression, names: Variables): string | undefined {
  if (isCondition || terms.at(-1)?.kind === 'spectralindex') return ''
  return /^\s*pa\s*\([^()]*\)\s*$/i.test(text) ? 'deg' : ratioUnit(terms, names)
}

/** The model's header, cut as the choice is. A model that is a map takes the channels of the cube. */
export function resultHeader(model: ImageHeader, choice: ChoiceDescription, unit = model.unit): ImageHeader {
  const { absent, spectral, ...own } = headerInChoice(model, choice)
  const isSpread = model.spectral.channels.length < choice.whole.spectral.channels.length
  const axis = isSpread ? choice.header : { absent, spectral }
  return { ...own, spectral: axis.spectral, ...(axis.absent && { absent: axis.absent }), unit }
}
