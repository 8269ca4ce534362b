import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { Flag, TextOrNumber } from '../../graph/parameters/schemas.ts'
import { dropDegenerateAxes, USUAL_AXES } from '../../src/image/axis-numbers.ts'
import { imageTask } from '../kit/image-task.ts'

const Axes = parsed('a list of axes, such as [3]', Schema.Array(TextOrNumber), (given) =>
  given.map((axis) => {
    const known = typeof axis === 'number' ? axis : USUAL_AXES.find((name) => name === axis.trim().toLowerCase())
    if (known !== undefined) return known
    throw new Error("Give numbers from 0, or the names 'x', 'y', 'stokes' and 'spectral'.")
  }),
)

/** The smallest box and run of channels that hold the chosen pixels, blank elsewhere. No pixel is copied. */
export const imsubimage = imageTask({
  name: 'imsubimage',
  returns: 'the image',
  parameters: {
    /** Whether to drop the Stokes axis, and the spectral axis if it has one channel. Default: false. */
    dropdeg: parameter(Flag, false),
    /** Axes that `dropdeg` keeps: 'stokes', 'spectral', or their numbers in this image. Default: none. */
    keepaxes: parameter(Axes, []),
    /** Accepted, and of no effect: nothing is printed either way. */
    verbose: parameter(Flag, true),
  },
  ignores: ['verbose'],
  describe: ({ header }, { dropdeg, keepaxes }) => ({
    header: dropdeg ? dropDegenerateAxes(header, keepaxes) : header,
  }),
  run: (image) => image.map((plane) => plane),
})
