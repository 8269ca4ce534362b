// A shape that was drawn on an image, as a line of CRTF. It is put on the sky and in frequency, so it stays where it was
// drawn when the pixels or the channels change.
import { ParameterError } from '../../errors.ts'
import { cos, sin } from '../../kernels/math.ts'
import { toDirection } from '../../sky/projection.ts'
import { ARCSEC, DEGREE } from '../../units/quantity.ts'
import type { ImageHeader } from '../header.ts'
import type { Outline, Pair } from './raster.ts'
import type { SkyRegion } from './region.ts'

export const EMPTY_CRTF = '#CRTFv0\n'

export interface DrawnRegion {
  readonly kind: 'box' | 'ellipse' | 'polygon'
  /** In pixels: a polygon's vertices, or two opposite corners of the box that holds the shape. */
  readonly points: readonly Pair[]
  /** The first and last. Without them, all. */
  readonly channels?: readonly [number, number]
  readonly excluded: boolean
}

/** A range that ends here stands for all channels, since CASA refuses an empty one. No clean has more. */
export const LAST_CHANNEL = 65_535

const ELLIPSE_POINTS = 72

export function pointsAlong(outline: Outline): readonly Pair[] {
  if (outline.kind === 'polygon') return outline.vertices
  const {
    centre,
    axes: [u, v],
  } = outline
  return Array.from({ length: ELLIPSE_POINTS }, (_, at): Pair => {
    const [c, s] = [cos, sin].map((ratio) => ratio((2 * Math.PI * at) / ELLIPSE_POINTS))
    return [centre[0] + c * u[0] + s * v[0], centre[1] + c * u[1] + s * v[1]]
  })
}

function shapeText({ kind, points }: DrawnRegion, header: ImageHeader): string {
  const place = ([x, y]: Pair): string => {
    const { ra, dec } = toDirection(header, x, y)
    if (Number.isNaN(ra + dec)) throw new ParameterError('The shape reaches beyond the sky. Draw it within the image.')
    return `[${((ra / DEGREE + 360) % 360).toFixed(10)}deg, ${(dec / DEGREE).toFixed(10)}deg]`
  }
  const polygon = (vertices: readonly Pair[]): string => `poly[${vertices.map(place).join(', ')}]`
  if (kind === 'polygon') return polygon(points)
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b))
  const centre: Pair = [(left + right) / 2, (bottom + top) / 2]
  const [halfX, halfY] = [(right - left) / 2, (top - bottom) / 2]
  if (header.rotation) {
    const corners: Pair[] = [
      [left, bottom],
      [right, bottom],
      [right, top],
      [left, top],
    ]
    return polygon(
      kind === 'box'
        ? corners
        : pointsAlong({
            kind,
            centre,
            axes: [
              [halfX, 0],
              [0, halfY],
            ],
          }),
    )
  }
  if (kind === 'box') return `box[${place([left, bottom])}, ${place([right, top])}]`
  const [across, up] = [halfX * header.geometry.cellX, halfY * header.geometry.cellY]
  const axes = [Math.max(across, up), Math.min(across, up)].map(
    (radians) => `${Number((radians / ARCSEC).toPrecision(7))}arcsec`,
  )
  return `ellipse[${place(centre)}, [${axes.join(', ')}], ${across > up ? 90 : 0}deg]`
}

/** @param inherited What the file's `global` lines would give it, and its own settings must overrule. */
export function crtfLine(
  drawn: DrawnRegion,
  header: ImageHeader,
  inherited: Pick<SkyRegion, 'range' | 'stokes'> = {},
): string {
  const { points, kind, channels, excluded } = drawn
  if (
    points.length < (kind === 'polygon' ? 3 : 2) ||
    [0, 1].some((axis) => points.every((point) => point[axis] === points[0][axis]))
  ) {
    throw new ParameterError('The shape has no area. Draw it larger.')
  }
  const { frame, channels: all } = header.spectral
  const ends = channels?.map((at) => all[at].frequency).sort((a, b) => a - b)
  const range = ends ? [`range=[${ends.map((hertz) => `${(hertz / 1e9).toFixed(9)}GHz`).join(', ')}]`] : []
  const keywords = [
    `coord=${header.centre.frame}`,
    ...(!ends && inherited.range ? [`range=[0chan, ${LAST_CHANNEL}chan]`] : range),
    ...(inherited.stokes ? [`corr=[${header.stokes}]`] : []),
    ...(ends && frame !== 'Undefined' ? [`frame=${frame}`] : []),
  ]
  return `${excluded ? '-' : ''}${shapeText(drawn, header)} ${keywords.join(', ')}`
}
