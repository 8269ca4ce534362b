// The figure of plotants: where the antennas stand.
import { atan2, cos, hypot, sin } from '../kernels/math.ts'
import { median } from '../lists.ts'
import type { Vector } from '../sky/direction.ts'
import type { ListedAntenna } from '../vis/look/listing.ts'
import { seriesColour } from './colours.ts'
import { type LegendEntry, type PlotAxis, type PlotFigure, type PlotLayer, type PlotPoint, rangeOf } from './figure.ts'

/** Of the WGS 84 ellipsoid: 1 - e^2, which turns a geocentric latitude on it into a geodetic one. */
const ONE_MINUS_E2 = 0.99330562

/** East and north of the median position, in metres. */
export function groundPlan(positions: readonly Vector[]): PlotPoint[] {
  const centre = [0, 1, 2].map((axis) => median(positions.map((position) => position[axis])))
  const [longitude, latitude] = [
    atan2(centre[1], centre[0]),
    atan2(centre[2], ONE_MINUS_E2 * hypot(centre[0], centre[1])),
  ]
  return positions.map((position) => {
    const [x, y, z] = position.map((part, axis) => part - centre[axis])
    const outward = x * cos(longitude) + y * sin(longitude)
    return [y * cos(longitude) - x * sin(longitude), z * cos(latitude) - outward * sin(latitude)]
  })
}

export function antennaFigure(antennas: readonly ListedAntenna[], title: string, withIds: boolean): PlotFigure {
  const points = groundPlan(antennas.map(({ position }) => position))
  const ranges = [0, 1].map((axis) =>
    rangeOf(
      points.map((point) => point[axis]),
      0.1,
    ),
  )
  const reach = Math.max(...ranges.map(([low, high]) => high - low)) / 2
  const [x, y] = ['East (m)', 'North (m)'].map((label, axis): PlotAxis => {
    const middle = (ranges[axis][0] + ranges[axis][1]) / 2
    return { label, range: [middle - reach, middle + reach] }
  })
  const sizes = [...new Set(antennas.map(({ diameter }) => diameter))].sort((a, b) => b - a)
  const legend = sizes.map(
    (size, at): LegendEntry => ({ label: `${size} m`, colour: seriesColour(at, sizes.length), sign: 'dot' }),
  )
  const dots = sizes.map((size, at): PlotLayer => {
    const own = points.filter((_, index) => antennas[index].diameter === size)
    return { kind: 'dots', points: own, colour: legend[at].colour }
  })
  const texts = antennas.map(({ id, name }) => (!name ? `${id}` : withIds ? `${name} (${id})` : name))
  const panels = [{ x, y, layers: [...dots, { kind: 'labels' as const, points, texts }] }]
  return { title, panels, columns: 1, size: [560, 560], isShared: true, legend: sizes.length > 1 ? legend : [] }
}
