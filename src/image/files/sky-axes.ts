// The sky axes of a file, which FITS and CASA describe in the same terms, as a SkyGrid.
import { cos, hypot, sin } from '../../kernels/math.ts'
import type { Direction } from '../../sky/direction.ts'
import { isCylindrical, PROJECTION_NAMES } from '../../sky/projection.ts'
import type { SkyGrid } from '../header.ts'
import { unusable } from './image-file.ts'

export const DEGREE = Math.PI / 180

type AxisSteps = readonly [number, number, number, number]

/** Angles are in radians. */
export interface SkyAxes {
  readonly shape: readonly [nx: number, ny: number]
  readonly centre: Direction
  /** Counted from 0. */
  readonly referencePixel: readonly [x: number, y: number]
  /** By rows: what takes pixels from the reference pixel to (east, north). */
  readonly steps: AxisSteps
  readonly projection: string
  /** The projection's first and second parameter. */
  readonly parameters: readonly number[]
  /** The native longitude and latitude of the celestial pole, if the file gives them. */
  readonly pole: readonly [longitude?: number, latitude?: number]
}

/** Less than this, in radians or as a part of one, is a header's rounding. */
const ROUNDING = 1e-11

function turned([a, b, c, d]: AxisSteps, angle: number): AxisSteps {
  if (Math.abs(sin(angle / 2)) < ROUNDING) return [a, b, c, d]
  const [cosine, sine] = [cos(angle), sin(angle)]
  return [cosine * a + sine * c, cosine * b + sine * d, cosine * c - sine * a, cosine * d - sine * b]
}

/** AIPS's projections, as the standard ones that they equal. */
function modernised(path: string, axes: SkyAxes): SkyAxes {
  const { centre, steps, referencePixel } = axes
  if (axes.projection === 'NCP') {
    if (centre.dec === 0) throw unusable(path, 'its NCP projection is centred on the equator', 'Correct its header.')
    return { ...axes, projection: 'SIN', parameters: [0, cos(centre.dec) / sin(centre.dec)] }
  }
  if (axes.projection !== 'GLS') return axes
  const shift = centre.dec / (steps[0] * steps[3] - steps[1] * steps[2])
  return {
    ...axes,
    projection: 'SFL',
    centre: { ...centre, dec: 0 },
    referencePixel: [referencePixel[0] + steps[1] * shift, referencePixel[1] - steps[0] * shift],
    pole: [],
  }
}

export function skyGridOf(path: string, given: SkyAxes): SkyGrid {
  const { shape, centre, referencePixel, steps, parameters, pole, projection: name } = modernised(path, given)
  const projection = PROJECTION_NAMES.find((known) => known === name)
  if (!projection) {
    const remedy = `Regrid it to one of ${PROJECTION_NAMES.join(', ')}, NCP or GLS.`
    throw unusable(path, name ? `its projection is ${name}` : 'its sky axes name no projection', remedy)
  }
  const isSound =
    [...steps, ...referencePixel, centre.ra].every(Number.isFinite) && Math.abs(centre.dec) <= 90.0001 * DEGREE
  if (!isSound || steps[0] * steps[3] === steps[1] * steps[2]) {
    throw unusable(path, 'its pixels have no size, or lie beyond a pole', 'Correct its sky coordinates.')
  }
  // How far the map is turned from having north up, which the place of the pole says.
  const upright = isCylindrical(projection) && centre.dec >= 0 ? 0 : Math.PI
  const turn = (pole[0] ?? (centre.dec >= 90 * DEGREE ? 0 : upright)) - upright
  if (isCylindrical(projection) && (Math.abs(sin(turn / 2)) > ROUNDING || (pole[1] ?? 0) < 0)) {
    throw unusable(path, `its ${projection} projection has an unusual LONPOLE or LATPOLE`, 'Regrid it to SIN or TAN.')
  }
  const [xi = 0, eta = 0] = projection === 'SIN' ? parameters : []
  const [a, b, c, d] = turned(steps, turn)
  const [slantEast, , slantNorth] = turned([xi, 0, eta, 0], turn)
  const [cellX, cellY] = [c === 0 ? Math.abs(a) : hypot(a, c), b === 0 ? Math.abs(d) : hypot(b, d)]
  const rotation = [0 - a / cellX, 0 - b / cellY, c / cellX + 0, d / cellY + 0] as const
  const isPlain = [1, 0, 0, 1].every((value, index) => Math.abs(rotation[index] - value) < ROUNDING)
  return {
    geometry: { nx: shape[0], ny: shape[1], cellX, cellY },
    centre,
    referencePixel,
    ...(projection !== 'SIN' && { projection }),
    ...((xi !== 0 || eta !== 0) && { slant: [slantEast, slantNorth] as const }),
    ...(!isPlain && { rotation }),
  }
}

const ANGLES = new Map([
  ...['deg', 'degree', 'degrees', ''].map((name) => [name, DEGREE] as const),
  ...['rad', 'radian', 'radians'].map((name) => [name, 1] as const),
  ...['arcmin', 'arcmins', 'arcminute', 'arcminutes', "'"].map((name) => [name, DEGREE / 60] as const),
  ...['arcsec', 'arcsecs', 'arcsecond', 'arcseconds', 'asec', "''", '"'].map((name) => [name, DEGREE / 3600] as const),
  ['mas', DEGREE / 3_600_000],
])

/** Radians in one of this unit, which is a degree if it is blank. */
export function angleUnit(path: string, unit = ''): number {
  const radians = ANGLES.get(unit.trim().toLowerCase())
  if (!radians) throw unusable(path, `it gives an angle in '${unit}'`, 'Write it in deg, rad, arcmin, arcsec or mas.')
  return radians
}
