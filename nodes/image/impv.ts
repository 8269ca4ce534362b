import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded, Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { SkyInterpolation } from '../../src/image/regrid-sky.ts'
import {
  centredOn,
  directionFrom,
  type Pixel,
  placeIn,
  type Strip,
  sliceAxes,
  snappedStrip,
  stripBetween,
} from '../../src/image/slice.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { toDirection, toPixel } from '../../src/sky/projection.ts'
import { unitArea } from '../../src/units/pixel-unit.ts'
import { type ChoiceDescription, type Chosen, chooser } from '../kit/planes/choice.ts'
import { type PvDescription, type PvDiagram, sliceRow } from '../kit/planes/diagram.ts'
import type { Image } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { type Extent, type Position, parameters, refused } from './impv-parameters.ts'

const READS = ['mode', 'start', 'end', 'center', 'length', 'pa', 'width', 'unit', 'interpolation'] as const
type Settings = Pick<Decoded<typeof parameters>, (typeof READS)[number]>

const NEEDED = { coords: ['start', 'end'], length: ['center', 'length', 'pa'] } as const

function refuse(message: string): never {
  throw new ParameterError(`impv: ${message}`)
}

const pixelOf = (position: Position, header: ImageHeader): Pixel =>
  'x' in position ? [position.x, position.y] : toPixel(header, { frame: header.centre.frame, ...position })

function endsOf(settings: Settings, header: ImageHeader): Pixel[] {
  const { start, end, center, length, pa } = settings
  const mode = settings.mode || (center && !start && !end ? 'length' : 'coords')
  const stray = NEEDED[mode === 'coords' ? 'length' : 'coords'].find((name) => settings[name] !== undefined)
  const remedy = "Give start and end, or else center, length and pa with mode: 'length'."
  if (stray) refuse(`mode '${mode}' has no use for ${stray}. ${remedy}`)
  if (start && end) return [start, end].map((position) => pixelOf(position, header))
  if (!center || !length || pa === undefined) {
    refuse(
      `mode '${mode}' needs ${NEEDED[mode].filter((name) => settings[name] === undefined).join(' and ')}. ${remedy}`,
    )
  }
  const middle = toDirection(header, ...pixelOf(center, header))
  const half = ('pixels' in length ? length.pixels * header.geometry.cellX : length.angle) / 2
  if (half >= Math.PI / 2) refuse('length is half of the sky or more. Give a shorter one.')
  return [half, -half].map((distance) => toPixel(header, directionFrom(middle, distance, pa)))
}

/** An angle that is an odd number of pixels but for a header's rounding is not rounded up further. */
const oddPixels = (width: Extent, cell: number): number =>
  'pixels' in width ? width.pixels : 2 * Math.ceil((width.angle / cell - 1) / 2 - 1e-6) + 1

/** A slice about a center has a sample there. One between two ends has CASA's samples only with CASA's interpolation. */
function stripOf(start: Pixel, end: Pixel, { center, width, interpolation }: Settings, header: ImageHeader): Strip {
  const { geometry } = header
  const lay = center || interpolation === 'cubic' ? snappedStrip : stripBetween
  const strip = lay(start, end, oddPixels(width, geometry.cellX), geometry)
  return center ? centredOn(strip, pixelOf(center, header)) : strip
}

function plan({ header, whole }: ChoiceDescription, settings: Settings): PvDescription & { strip: Strip } {
  const { geometry, spectral, stokes, unit, observation, absent } = header
  const { nx, ny } = geometry
  if (nx !== whole.geometry.nx || ny !== whole.geometry.ny) {
    refuse('region may choose channels, but not a part of the sky. Place the slice with start and end, or use mask.')
  }
  if (absent?.includes('spectral')) refuse('the image has no spectral axis. Give it a cube.')
  const isOutside = ([x, y]: Pixel): boolean => !(x >= -0.5 && x <= nx - 0.5 && y >= -0.5 && y <= ny - 0.5)
  const show = (pixel: Pixel): string =>
    Number.isNaN(pixel[0]) ? 'the far side of the sky' : `[${pixel.map((place) => +place.toFixed(2)).join(', ')}]`
  const [start, end] = endsOf(settings, header)
  const runs = `the slice runs from ${show(start)} to ${show(end)}`
  const bounds = `the image, whose pixels are [0, 0] to [${nx - 1}, ${ny - 1}]`
  if ([start, end].some(isOutside)) refuse(`${runs}, and leaves ${bounds}. Move or shorten it.`)
  const strip = stripOf(start, end, settings, header)
  if (!(strip.count > 1)) refuse(`${runs}. Make it longer than a pixel.`)
  const corners = [start, end].flatMap((first) =>
    [-1, 1].map((side) => placeIn({ ...strip, first }, 0, (side * (strip.width - 1)) / 2)),
  )
  if (corners.some(isOutside)) {
    refuse(`${runs}, and its width of ${strip.width} pixels leaves ${bounds}. Make it narrower or shorter.`)
  }
  const axes = sliceAxes(strip, header, settings.unit)
  if (!(axes.offset.step > 0)) refuse(`${runs}, and leaves the sky. Move or shorten it.`)
  return { strip, header: { ...axes, spectral, stokes, unit, observation, ...(absent && { absent }) } }
}

/** A model's components would ring under anything finer than linear interpolation. */
function methodOf({ interpolation }: Settings, unit: string): SkyInterpolation {
  if (interpolation !== 'auto') return interpolation
  return unitArea(unit) === 'pixel' ? 'linear' : 'lagrange'
}

const choose = chooser('impv', parameters, refused)

const slice = defineTask<Chosen, typeof parameters, PvDiagram, (typeof READS)[number]>({
  name: 'impv',
  version: 4,
  parameters,
  refused,
  reads: READS,
  describe(chosen: ChoiceDescription, settings, context): PvDescription {
    requirePlanes(context, 'impv', chosen.header.geometry, planeMemory(chosen.header.geometry))
    return { header: plan(chosen, settings).header }
  },
  run(chosen, settings, context) {
    const { strip, header } = plan(chosen, settings)
    const { geometry } = chosen.header
    const { planes, beams } = chosen
    const method = methodOf(settings, header.unit)
    const inputs = planes.map((plane) => ({ plane, geometry, strip, method }))
    return Effect.map(context.map(sliceRow, inputs, { label: 'impv', memory: planeMemory(geometry) }), (rows) =>
      scoped((): PvDiagram => {
        const pixels = floats(strip.count * rows.length)
        for (const [channel, row] of rows.entries()) {
          context.work.readInto(row, pixels.subarray(channel * strip.count, (channel + 1) * strip.count))
        }
        return { header, plane: { kind: 'pixels', pixels: context.work.keep(pixels) }, ...(beams && { beams }) }
      }),
    )
  },
})

/** A position-velocity diagram: the spectra of a cube along a line on the sky. */
export function impv(image: Lazy<Image>, options: Written<typeof parameters>): Handle<PvDiagram> {
  return slice(choose(image, options), options)
}
