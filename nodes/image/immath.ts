import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { asEffect, type Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, type Parameter, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { choice, only } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { itemsInChoice } from '../../src/image/choice.ts'
import type { Variables } from '../../src/image/expression/names.ts'
import { requireLikeBeams } from '../../src/image/expression/operands.ts'
import { parseExpression } from '../../src/image/expression/parse.ts'
import { immathExpression, planArithmetic, resultHeader, resultUnit } from '../../src/image/expression/result.ts'
import { inChannel } from '../../src/image/plane.ts'
import { imageEntry } from '../kit/image-task.ts'
import { choiceRegionReader, cutAsChosen, cutOut, planChoice } from '../kit/planes/choice.ts'
import { evaluateExpression, type QuotedFiles, quotedFiles } from '../kit/planes/expression.ts'
import { type Image, imageOf } from '../kit/planes/image.ts'
import { declaredImage, hasImageHeader, requireImage } from '../kit/planes/input.ts'
import type { Member } from '../kit/regions/read.ts'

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
const POLARISED = Object.fromEntries(['pola', 'poli', 'lpoli', 'tpoli'].map((mode) => [mode, NO_POLARISATION]))

const entry = imageEntry({
  name: 'immath',
  parameters: {
    /** 'evalexpr', or 'spix' for the spectral index between two images. Default: 'evalexpr'. */
    mode: parameter(choice(['evalexpr', 'spix'], POLARISED), 'evalexpr'),
    /** The expression, in which the inputs are IM0, IM1 and so on. Default: 'IM0'. */
    expr: parameter(Formula, ''),
    /** Names for the first inputs, in place of IM0, IM1 and so on. */
    varnames: parameter(VariableNames, ''),
    /** The image, or variable, that gives the unit, beams and frequencies. Default: the first whose brightness reaches the result. */
    imagemd: parameter(Model, '') as Parameter<string | Image, string | Image>,
    /** Only `'float'`: pixels are kept in single precision. */
    prec: only(['float'], 'Pixels are kept in single precision.'),
    /** CASA's modes for polarisation are not offered: use `amp(Q, U)` or `pa(U, Q)` in `expr`. */
    sigma: only(['0.0mJy/beam', ''], NO_POLARISATION),
    /** CASA's modes for polarisation are not offered: use `amp(Q, U)` or `pa(U, Q)` in `expr`. */
    polithresh: only([''], NO_POLARISATION),
  },
  refused: {
    imagename: 'Pass the image, or a list of images, as the first argument.',
    outfile: 'It returns the image: pass that to exportfits.',
  },
})
type ImmathTable = typeof entry.parameters
type ImmathSettings = Decoded<ImmathTable>

interface ImmathInput {
  readonly operands: readonly (Image | number)[]
  readonly files: QuotedFiles
  readonly regions: readonly Member[]
}

function namesOf({ operands, files }: ImmathInput, { varnames }: ImmathSettings): Variables<Image> {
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

function modelOf(imagemd: ImmathSettings['imagemd'], names: Variables<Image>): Image | undefined {
  if (typeof imagemd !== 'string') return imagemd
  const model = names.get(imagemd.trim())
  if (imagemd === '' || typeof model === 'object') return model as Image | undefined
  throw new ParameterError(`immath: imagemd = '${imagemd}' names no image. Give a variable's name, or an image itself.`)
}

/** Checks all that the headers can show. */
async function plan(input: ImmathInput, settings: ImmathSettings, context: Context) {
  const [names, source] = [namesOf(input, settings), immathExpression(settings, input.operands.length)]
  const imagemd = modelOf(settings.imagemd, names)
  const { images, cube, model } = planArithmetic(source, names, imagemd, settings.stretch)
  const layout = await planChoice('immath', { image: cube, regions: input.regions, names }, settings, context)
  const header = resultHeader(model.header, layout.choice, imagemd ? undefined : resultUnit(source.expression, names))
  return { layout, names, source, images, model, header }
}

const calculate = defineTask<ImmathInput, ImmathTable, Image>({
  name: 'immath',
  version: 2,
  parameters: entry.parameters,
  refused: entry.refused,
  describe: async (input: ImmathInput, settings, context) => ({
    header: (await plan(input, settings, context)).header,
  }),
  run: Effect.fnUntraced(function* (input, settings, context) {
    const { layout, names, source, images, model, header } = yield* asEffect(() => plan(input, settings, context))
    const wanted = yield* cutOut('immath', layout, settings.mask, names, context)
    const parts = images.map(([name, image]) => [name, cutAsChosen(image, layout.choice)] as const)
    requireLikeBeams(source.expression.terms, new Map(parts))
    const extent = { geometry: header.geometry, wanted }
    const planes = yield* evaluateExpression(source, new Map([...names, ...parts]), extent, context)
    const beams = model.beams && itemsInChoice(model.beams, layout.choice)
    return imageOf(header, planes, beams && planes.map((_, channel) => inChannel(beams, channel)))
  }),
})

const readRegions = choiceRegionReader('immath')

type ImmathOperand = Lazy<Image> | Lazy<number>

/** An image worked out pixel by pixel from images on one grid, and from numbers. */
export const immath = publicTask(
  { ...entry, inputs: ['images'] },
  (images: ImmathOperand | readonly ImmathOperand[], options?: Written<ImmathTable>): Handle<Image> => {
    const operands = [images].flat().map((given) => (typeof given === 'number' ? given : declaredImage(given)))
    const files = quotedFiles(options?.expr, options?.mask)
    return calculate({ operands, files, regions: readRegions(options?.region) }, options)
  },
)
