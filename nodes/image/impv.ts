import * as Effect from 'effect/Effect'
import type { Artifact } from '../../graph/core/stage.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { abbreviation, choice, TextOrNumber } from '../../graph/parameters/schemas.ts'
import type { SkyInterpolation } from '../../src/image/regrid-sky.ts'
import { type Strip, slicePlane } from '../../src/image/slice.ts'
import { planSlice, type SliceExtent, sliceExtentOf, sliceInterpolation } from '../../src/image/slice-plan.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { imageTask } from '../kit/image-task.ts'
import type { PvDiagram } from '../kit/planes/diagram.ts'
import { storedPlane } from '../kit/planes/image.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { Angle, Position } from '../kit/planes/sky-parameters.ts'
import { planeStage } from '../kit/planes/stage.ts'
import { canonicalQuantity } from '../kit/quantities.ts'

const sliceRow = planeStage<{ strip: Strip; method: SkyInterpolation }, Artifact>({
  name: 'impv',
  version: 3,
  run: (pixels, { geometry, strip, method }, work) => work.keep(slicePlane(pixels, geometry, strip, method)),
})

const canonicalExtent = (extent: SliceExtent | undefined): unknown =>
  !extent ? '' : 'pixels' in extent ? extent.pixels : canonicalQuantity(extent.angle, 'angle')

const EXTENT = "a number of pixels, or an angle such as '2arcsec'"

const Length = parsed(
  EXTENT,
  TextOrNumber,
  (given) => (given === '' ? undefined : sliceExtentOf(given)),
  canonicalExtent,
)

const Width = parsed(
  EXTENT,
  TextOrNumber,
  (given) => {
    const width = sliceExtentOf(given)
    if ('pixels' in width && width.pixels % 2 !== 1) throw new Error('Give an odd number of pixels, or an angle.')
    return width
  },
  canonicalExtent,
)

/** Only the first four letters count, so 'coordinates' serves too. */
const Mode = abbreviation(['coords', 'length', ''], {
  expected: "'coords' or 'length'",
  respell: (text) => text.slice(0, 4),
})

/** A position-velocity diagram: the spectra of a cube along a line on the sky. */
export const impv = imageTask({
  name: 'impv',
  version: 5,
  returns: 'the diagram',
  parameters: {
    /** `'coords'` takes `start` and `end`; `'length'` takes `center`, `length` and `pa`. Default: whichever are given. */
    mode: parameter(Mode, ''),
    /** The end with negative offsets: `[x, y]` in pixels from 0, `['11h01m51.8s', '-34d42m17s']`, or `'ICRS 165.4deg -34.7deg'`. */
    start: parameter(Position, ''),
    /** The end with positive offsets, written like `start`. */
    end: parameter(Position, ''),
    /** The middle of the slice, written like `start`. */
    center: parameter(Position, ''),
    /** The whole length, in pixels or as an angle. */
    length: parameter(Length, ''),
    /** The angle, east of north, at which the start lies from the center: `'45deg'`. */
    pa: parameter(Angle, ''),
    /** What is averaged across the slice: an odd number of pixels, or an angle, which is rounded up to one. Default: 1. */
    width: parameter(Width, 1),
    /** The unit of the offset axis. Default: `'arcsec'`. */
    unit: parameter(choice(['arcsec', 'arcmin', 'deg', 'rad', 'mas']), 'arcsec'),
    /** `'auto'` (default) keeps the peak of a source between pixels. `'cubic'` is CASA's. */
    interpolation: parameter(choice(['auto', 'cubic']), 'auto'),
  },
  chooses: ['region', 'chans', 'stokes', 'mask', 'stretch'],
  memory: planeMemory,
  describe: (image, settings) => planSlice(image, settings),
  run({ header: { geometry }, planes, beams }, settings, context, { header, strip }) {
    const method = sliceInterpolation(settings, header.unit)
    // A channel between two chosen ranges has its row too, which is blank.
    const inputs = planes.map((plane) => ({ plane, geometry, strip, method }))
    return Effect.map(context.map(sliceRow, inputs, { label: 'impv' }), (rows) =>
      scoped((): PvDiagram => {
        const pixels = floats(strip.count * rows.length)
        for (const [channel, row] of rows.entries()) {
          context.work.readInto(row, pixels.subarray(channel * strip.count, (channel + 1) * strip.count))
        }
        return { header, plane: storedPlane(context.work.keep(pixels)), ...(beams && { beams }) }
      }),
    )
  },
})
