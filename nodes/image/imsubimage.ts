import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { namedAxes, USUAL_AXES } from '../../src/image/axis-numbers.ts'
import type { AxisName, ImageHeader } from '../../src/image/header.ts'
import { type Chosen, choiceParameters, chooser } from '../kit/planes/choice.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { Flag } from '../kit/schemas.ts'

const Axes = parsed(
  'a list of axes, such as [3]',
  Schema.Array(Schema.Union([Schema.Number, Schema.String])),
  (given) =>
    given.map((axis) => {
      const known = typeof axis === 'number' ? axis : USUAL_AXES.find((name) => name === axis.trim().toLowerCase())
      if (known !== undefined) return known
      throw new Error("Give numbers from 0, or the names 'x', 'y', 'stokes' and 'spectral'.")
    }),
)

const parameters = {
  ...choiceParameters,
  /** Whether to drop the Stokes axis, and the spectral axis if it has one channel. Default: false. */
  dropdeg: parameter(Flag, false),
  /** Axes that `dropdeg` keeps: 'stokes', 'spectral', or their numbers in this image. Default: none. */
  keepaxes: parameter(Axes, []),
  /** Accepted, and of no effect: nothing is printed either way. */
  verbose: parameter(Flag, true),
}

const RETURNS = 'It returns the image: pass that to exportfits.'
const refused = { imagename: 'Pass the image as the first argument.', outfile: RETURNS, overwrite: RETURNS }

type Settings = Pick<Decoded<typeof parameters>, 'dropdeg' | 'keepaxes'>

function headerOf({ header }: ImageDescription, { dropdeg, keepaxes }: Settings): ImageHeader {
  if (!dropdeg) return header
  const { geometry, spectral } = header
  const kept = namedAxes(header, `imsubimage: keepaxes = [${keepaxes.join(', ')}]`, keepaxes)
  const lengths = { x: geometry.nx, y: geometry.ny, stokes: 1, spectral: spectral.channels.length, other: 1 }
  const isDropped = (axis: AxisName): boolean => lengths[axis] === 1 && !kept.includes(axis)
  if (isDropped('x') || isDropped('y')) {
    throw new ParameterError(
      `imsubimage: dropdeg would drop a sky axis of these ${geometry.nx} x ${geometry.ny} pixels, and an image needs both. Add keepaxes: ['x', 'y'].`,
    )
  }
  const absent = (['spectral', 'stokes'] as const).filter((axis) => isDropped(axis) || header.absent?.includes(axis))
  const order = header.order?.filter((axis) => !isDropped(axis))
  return { ...header, ...(absent.length > 0 && { absent }), ...(order && { order }) }
}

const choose = chooser('imsubimage', parameters, refused)

const subimage = defineTask<Chosen, typeof parameters, Image, keyof Settings>({
  name: 'imsubimage',
  version: 1,
  parameters,
  refused,
  reads: ['dropdeg', 'keepaxes'],
  describe: (chosen: ImageDescription, settings) => ({ header: headerOf(chosen, settings) }),
  run: (chosen, settings) => ({
    header: headerOf(chosen, settings),
    planes: chosen.planes,
    ...(chosen.beams && { beams: chosen.beams }),
  }),
})

/** The smallest box and run of channels that hold the chosen pixels, blank elsewhere. No pixel is copied. */
export function imsubimage(image: Lazy<Image>, settings: Written<typeof parameters> = {}): Handle<Image> {
  return subimage(choose(image, settings), settings)
}
