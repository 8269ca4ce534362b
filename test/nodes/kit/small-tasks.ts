// One task of each kind that the kit makes short. Of nodes/, they use nothing but its index.
import {
  imageParameter,
  imageTask,
  ParameterError,
  type Plane,
  parameter,
  planeStage,
  planeView,
  readPlane,
  realNumber,
  wholeNumber,
} from '../../../nodes/kit/index.ts'
import { multiplyUnits } from '../../../src/units/pixel-unit.ts'
import { ARCSEC } from '../../../src/units/quantity.ts'

const addedView = planeView<{ of: Plane; other: Plane }>({
  name: 'imadd',
  version: 1,
  read({ of, other }, geometry, work) {
    const [pixels, others] = [of, other].map((plane) => readPlane(work, plane, geometry))
    for (let at = 0; at < pixels.length; at++) pixels[at] += others[at]
    return pixels
  },
})

export const imadd = imageTask({
  name: 'imadd',
  parameters: { other: imageParameter('an image to add', 'a residual') },
  run: (image, { other }) => image.map((of, at) => addedView({ of, other: other.planes[at] })),
})

const clipPlane = planeStage({
  name: 'imclip',
  version: 1,
  run: (pixels, { level }: { level: number }) => pixels.map((value) => (value > level ? value : 0 / 0)),
})

export const imclip = imageTask({
  name: 'imclip',
  returns: 'the clipped image',
  parameters: { level: parameter(realNumber(), 0) },
  run: (image, { level }) => image.mapStage(clipPlane, { level }),
})

const slopeOfPlane = planeStage<{ step: number }, Float32Array>({
  name: 'imslope',
  version: 1,
  memory: ({ geometry: { nx, ny } }) => 4 * nx * ny,
  run: (pixels, { geometry: { nx, cellX }, step }) =>
    pixels.map((value, at) =>
      (at % nx) + step < nx ? (pixels[at + step] - value) / ((step * cellX) / ARCSEC) : Number.NaN,
    ),
})

/** How fast each plane rises to the right, per arcsec. */
export const imslope = imageTask({
  name: 'imslope',
  parameters: {
    /** How many pixels each difference spans. Default: 1. */
    step: parameter(wholeNumber(1), 1),
  },
  example: { step: 2 },
  describe({ header }, { step }) {
    const { nx } = header.geometry
    if (step >= nx) throw new ParameterError(`imslope: step = ${step} is too large. Give less than the width, ${nx}.`)
    return { header: { ...header, unit: multiplyUnits(header.unit, 'arcsec', -1) } }
  },
  run: (image, { step }) => image.mapStage(slopeOfPlane, { step }),
})

const countPlane = planeStage({
  name: 'imcount.plane',
  version: 1,
  run: (pixels) => pixels.filter(Number.isFinite).length,
})

export const imcount = imageTask({
  name: 'imcount',
  parameters: {},
  chooses: ['box', 'chans'],
  memory: ({ nx, ny }) => 1e6 * nx * ny,
  describe: () => undefined,
  run: (image) => image.reduce(countPlane, {}, (counts) => counts.reduce((sum, count) => sum + count, 0)),
})
