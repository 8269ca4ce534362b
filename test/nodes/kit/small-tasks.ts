// One task of each kind that the kit makes short. They use nothing but its index.
import {
  imageParameter,
  imageTask,
  type Plane,
  parameter,
  planeStage,
  planeView,
  readPlane,
  realNumber,
} from '../../../nodes/kit/index.ts'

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
