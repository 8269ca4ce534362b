import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, type Parameter, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { parseExpression } from '../../src/image/expression/parse.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import {
  type ChoiceDescription,
  type ChoiceInput,
  choiceParameters,
  cropped,
  layOutChoice,
  wantedPlanes,
} from '../kit/planes/choice.ts'
import { evaluateExpression, inChannel } from '../kit/planes/expression.ts'
import { type Files, imagesIn, type Names, quotedFiles, type Source } from '../kit/planes/expression-names.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { declaredImage, hasImageHeader, requireImage } from '../kit/planes/input.ts'
import { requireSameGrid, requireSameSky } from '../kit/planes/same-grid.ts'
import { regionReader } from '../kit/regions/read.ts'
import { choice, only } from '../kit/schemas.ts'
import { leadingImage, ratioUnit, requireLikeBeams, requireLikeUnits } from './immath-operands.ts'

const Formula = parsed(
  "an expression, such as 'IM0 / IM1'",
  Schema.String,
  (text) => (text.trim() === '' ? undefined : parseExpression(text)),
  (expression) => expression?.text ?? '',
)

const VariableNames = parsed(
  "a list of names, such as ['line', 'continuum']",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given) => {
    const names = given === '' ? [] : [given].flat().map((name) => name.trim())
    if (new Set(names).size < names.length) throw new Error('A name is given twice.')
    if (names.every((name) => /^[a-z_]\w*$/i.test(name) && name !== 'T' && name !== 'F')) return names
    throw new Error('A name is a letter followed by letters, digits or _. T and F mean true and false.')
  },
)

const Model = parsed(
  'an image, or the name of a variable',
  Schema.Unknown,
  (given) => {
    if (typeof given === 'string' || hasImageHeader(given)) return given as string | Image
    throw new Error("Give an image, or the name of a variable, such as 'IM1'.")
  },
  (model) => (typeof model === 'string' ? model : 'image'),
)

const NO_POLARISATION = 'Read each Stokes plane with readImage, and use amp(Q, U) or pa(U, Q) in expr.'
const parameters = {
  /** 'evalexpr', or 'spix' for the spectral index between two images. Default: 'evalexpr'. */
  mode: parameter(
    choice(
      ['evalexpr', 'spix'],
      Object.fromEntries(['pola', 'poli', 'lpoli', 'tpoli'].map((mode) => [mode, NO_POLARISATION])),
    ),
    'evalexpr',
  ),
  /** The expression, in which the inputs are IM0, IM1 and so on. Default: 'IM0'. */
  expr: parameter(Formula, ''),
  /** Names for the first inputs, in place of IM0, IM1 and so on. */
  varnames: parameter(VariableNames, ''),
  /** The image, or variable, that gives the unit, beams and frequencies. Default: the first whose brightness reaches the result. */
  imagemd: parameter(Model, '') as Parameter<string | Image, string | Image>,
  ...choiceParameters,
  prec: only(['float'], 'Pixels are kept in single precision.'),
  sigma: only(['0.0mJy/beam', ''], NO_POLARISATION),
  polithresh: only([''], NO_POLARISATION),
}
type Settings = Decoded<typeof parameters>

const refused = {
  imagename: 'Pass the image, or a list of images, as the first argument.',
  outfile: 'It returns the image: pass that to exportfits.',
}

interface Input extends Pick<ChoiceInput, 'regions'> {
  readonly operands: readonly (Image | number)[]
  readonly files: Files
}

function namesOf({ operands, files }: Input, { varnames }: Settings): Names {
  if (varnames.length > operands.length) {
    throw new ParameterError(`immath: varnames has ${varnames.length} names for ${operands.length} inputs.`)
  }
  const names = new Map<string, Image | number>(files)
  for (const [index, operand] of operands.entries()) {
    const name = varnames[index] ?? `IM${index}`
    if (typeof operand !== 'number') requireImage(`immath, as ${name},`, operand)
    if (names.has(name)) throw new ParameterError(`immath: varnames gives ${name} to two inputs. Name each one.`)
    names.set(name, operand)
  }
  return names
}

function sourceOf({ operands }: Input, { mode, expr, varnames }: Settings): Source {
  const [first = 'IM0', second = 'IM1'] = varnames
  if (mode === 'evalexpr') return { task: 'immath', parameter: 'expr', expression: expr ?? parseExpression(first) }
  if (operands.length !== 2 || (expr && expr.text.trim() !== 'IM0')) {
    throw new ParameterError("immath: mode = 'spix' takes a list of two images, and no expr.")
  }
  return {
    task: 'immath',
    parameter: "mode = 'spix'",
    expression: parseExpression(`spectralindex(${first}, ${second})`),
  }
}

function modelOf(imagemd: Settings['imagemd'], names: Names): Image | undefined {
  if (typeof imagemd !== 'string') return imagemd
  const model = names.get(imagemd.trim())
  if (imagemd === '' || typeof model === 'object') return model as Image | undefined
  throw new ParameterError(`immath: imagemd = '${imagemd}' names no image. Give a variable's name, or an image itself.`)
}

/** An image's part in the choice. A map that serves every channel keeps its one plane. */
function partOf(image: Image, outline: ChoiceDescription): Image {
  const { header, planes, beams } = image
  const { geometry, referencePixel } = outline.header
  const first = outline.corner[2]
  const taken = <Item>(items: readonly Item[]): readonly Item[] =>
    items.length > 1 ? items.slice(first, first + outline.isChosen.length) : items
  const spectral = { ...header.spectral, channels: taken(header.spectral.channels) }
  return {
    header: { ...header, geometry, referencePixel, spectral },
    planes: taken(planes ?? []).map((plane) => cropped(plane, outline)),
    ...(beams && { beams: taken(beams) }),
  }
}

/** Checks all that the headers can show. */
const plan = Effect.fnUntraced(function* (input: Input, settings: Settings, context: Context) {
  const [names, source] = [namesOf(input, settings), sourceOf(input, settings)]
  const images = imagesIn(source, names)
  if (images.length === 0) throw new ParameterError(`immath: ${source.parameter} uses no image, and so has no pixels.`)
  requireLikeUnits(source.expression.terms, names)
  const model = modelOf(settings.imagemd, names) ?? leadingImage(source.expression.terms, names) ?? images[0][1]
  const [cubeName, cube] = images.find(([, { header }]) => header.spectral.channels.length > 1) ?? images[0]
  const isIndex = source.expression.terms.some(({ kind }) => kind === 'spectralindex')
  for (const [name, { header }] of images) {
    requireSameGrid('immath', [cubeName, cube.header], [name, header], settings.stretch, isIndex ? 'count' : 'velocity')
  }
  requireSameSky('immath', [cubeName, cube.header], ['imagemd', model.header])
  if (model.header.spectral.channels.length > 1) {
    requireSameGrid('immath', [cubeName, cube.header], ['imagemd', model.header], true, 'count')
  }
  const laidOut = yield* layOutChoice('immath', { image: cube, regions: input.regions, names }, settings, context)
  const { absent, spectral, ...own } = partOf(model, laidOut.outline).header
  const axis =
    model.header.spectral.channels.length < cube.header.spectral.channels.length
      ? laidOut.outline.header
      : { absent, spectral }
  const header: ImageHeader = {
    ...own,
    spectral: axis.spectral,
    ...(axis.absent && { absent: axis.absent }),
    unit: settings.imagemd === '' ? (unitOf(source, names) ?? own.unit) : own.unit,
  }
  return { ...laidOut, names, source, images, model, header }
})

/** The unit of an expression whose value is plainly not in that of its images. */
function unitOf({ expression: { terms, isCondition, text } }: Source, names: Names): string | undefined {
  if (isCondition || terms.at(-1)?.kind === 'spectralindex') return ''
  return /^\s*pa\s*\([^()]*\)\s*$/i.test(text) ? 'deg' : ratioUnit(terms, names)
}

const calculate = defineTask<Input, typeof parameters, Image>({
  name: 'immath',
  version: 2,
  parameters,
  refused,
  describe: (input: Input, settings, context) =>
    Effect.map(plan(input, settings, context), ({ header }): ImageDescription => ({ header })),
  run: Effect.fnUntraced(function* (input, settings, context) {
    const { names, source, images, model, header, ...laidOut } = yield* plan(input, settings, context)
    const wanted = yield* wantedPlanes('immath', laidOut, settings.mask, names, context)
    const parts = images.map(([name, image]) => [name, partOf(image, laidOut.outline)] as const)
    requireLikeBeams(source.expression.terms, new Map(parts))
    const extent = { geometry: header.geometry, wanted }
    const planes = yield* evaluateExpression(source, new Map([...names, ...parts]), extent, context)
    const { beams } = partOf(model, laidOut.outline)
    return { header, planes, ...(beams && { beams: planes.map((_, channel) => inChannel(beams, channel)) }) }
  }),
})

const readRegions = regionReader('immath', 'region', 'Give an image as mask instead.')

type Operand = Lazy<Image> | Lazy<number>

/** An image worked out pixel by pixel from images on one grid, and from numbers. */
export function immath(inputs: Operand | readonly Operand[], settings: Written<typeof parameters> = {}): Handle<Image> {
  const operands = [inputs].flat().map((given) => (typeof given === 'number' ? given : declaredImage(given)))
  const files = quotedFiles(settings?.expr, settings?.mask)
  return calculate({ operands, files, regions: readRegions(settings?.region) }, settings)
}
