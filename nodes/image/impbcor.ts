import { correctByBeam } from '../../src/image/correct-by-beam.ts'
import {
  abbreviation,
  imageParameter,
  imageTask,
  type Plane,
  parameter,
  planeView,
  readPlane,
  realNumber,
} from '../kit/index.ts'

/** A plane divided by a primary beam that is at least `cutoff`, or multiplied by one that is at most that. */
const correctedView = planeView<{ of: Plane; beam: Plane; divides: boolean; cutoff: number | null }>({
  name: 'impbcor',
  version: 1,
  read: ({ of, beam, divides, cutoff }, geometry, work) =>
    correctByBeam(readPlane(work, of, geometry), () => readPlane(work, beam, geometry), divides, cutoff),
})

/** An image divided by its primary beam, or multiplied by it. */
export const impbcor = imageTask({
  name: 'impbcor',
  returns: 'an image',
  parameters: {
    /** The primary beam, on the image's grid. One plane serves every channel if it has no spectral axis, or by `stretch`. */
    pbimage: imageParameter('an image of the primary beam', "a clean's .pb"),
    /** `'divide'` (the default) corrects an image, and `'multiply'` undoes that. */
    mode: parameter(abbreviation(['divide', 'multiply'], { expected: "'divide' or 'multiply'" }), 'divide'),
    /** Blanks pixels where the beam is below this when dividing, and above it when multiplying. Default: -1, for none. */
    cutoff: parameter(realNumber(), -1),
  },
  run: (image, { pbimage, mode, cutoff }) =>
    image.map((of, at) =>
      correctedView({ of, beam: pbimage.planes[at], divides: mode === 'divide', cutoff: cutoff < 0 ? null : cutoff }),
    ),
})
