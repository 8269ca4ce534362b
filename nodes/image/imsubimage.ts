import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { Flag } from '../schemas.ts'
import { type Chosen, choiceParameters, chooser } from './choice.ts'
import type { Image, ImageOutline } from './image.ts'

const AXES = ['x', 'y', 'stokes', 'spectral'] as const

const Axes = parsed(
  'a list of axes, such as [3]',
  Schema.Array(Schema.Union([Schema.Number, Schema.String])),
  (given) => {
    const names = given.map((axis) => (typeof axis === 'number' ? AXES[axis] : axis.trim().toLowerCase()))
    if (names.every((name) => AXES.some((axis) => axis === name))) return AXES.filter((axis) => names.includes(axis))
    throw new Error("The axes are 0 or 'x', 1 or 'y', 2 or 'stokes', and 3 or 'spectral'.")
  },
)

const parameters = {
  ...choiceParameters,
  /** Whether to drop the Stokes axis, and the spectral axis if it has one channel. Default: false. */
  dropdeg: parameter(Flag, false),
  /** Axes that `dropdeg` keeps: 2 or 'stokes', 3 or 'spectral'. Default: none. */
  keepaxes: parameter(Axes, []),
  /** Accepted, and of no effect: nothing is printed either way. */
  verbose: parameter(Flag, true),
}

const RETURNS = 'It returns the image: pass that to exportfits.'
const refused = { imagename: 'Pass the image as the first argument.', outfile: RETURNS, overwrite: RETURNS }

type Settings = Pick<Decoded<typeof parameters>, 'dropdeg' | 'keepaxes'>

function headerOf({ header }: ImageOutline, { dropdeg, keepaxes }: Settings): ImageHeader {
  if (!dropdeg) return header
  const { geometry, spectral } = header
  const lengths = { x: geometry.nx, y: geometry.ny, stokes: 1, spectral: spectral.channels.length }
  const isDropped = (axis: (typeof AXES)[number]): boolean => lengths[axis] === 1 && !keepaxes.includes(axis)
  if (isDropped('x') || isDropped('y')) {
    throw new ParameterError(
      `imsubimage: dropdeg would drop a sky axis of these ${geometry.nx} x ${geometry.ny} pixels, and an image needs both. Add keepaxes: [0, 1].`,
    )
  }
  const absent = (['spectral', 'stokes'] as const).filter((axis) => isDropped(axis) || header.absent?.includes(axis))
  return absent.length > 0 ? { ...header, absent } : header
}

const choose = chooser('imsubimage', parameters, refused)

const subimage = defineTask<Chosen, typeof parameters, Image, keyof Settings>({
  name: 'imsubimage',
  version: 1,
  parameters,
  refused,
  reads: ['dropdeg', 'keepaxes'],
  outline: (chosen: ImageOutline, settings) => ({ header: headerOf(chosen, settings) }),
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
