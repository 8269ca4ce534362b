// What makes three panels of a picture into imfit's data, model and residual.
import type { ImageHeader } from '../image/header.ts'
import type { FitComponent } from '../image/source-fit/result.ts'
import { ARCSEC, DEGREE } from '../units/quantity.ts'
import type { PlotFigure, PlotLayer, PlotPoint } from './figure.ts'
import { beamOutline } from './image-figure.ts'

/** In major axes, on each side of a component. */
const MARGIN = 3

/** Left, bottom, right and top. */
export function boxAround(components: readonly FitComponent[], { geometry }: ImageHeader): number[] {
  const [cells, sides] = [
    [geometry.cellX, geometry.cellY],
    [geometry.nx, geometry.ny],
  ]
  return [-1, 1].flatMap((side) =>
    [0, 1].map((axis) => {
      const ends = components.map(
        ({ pixelcoords, shape }) => side * pixelcoords[axis] + (MARGIN * shape.majoraxis.value * ARCSEC) / cells[axis],
      )
      return Math.max(0, Math.min(sides[axis] - 1, side * Math.ceil(Math.max(...ends))))
    }),
  )
}

/** Names the panels, and draws each component's half maximum on the data. `origin` is the picture's first pixel. */
export function withFitMarked(
  figure: PlotFigure,
  components: readonly FitComponent[],
  header: ImageHeader,
  origin: PlotPoint,
  isCube: boolean,
): PlotFigure {
  const paths = components.map(({ pixelcoords: [x, y], shape: { majoraxis, minoraxis, positionangle } }) => {
    const size = {
      major: majoraxis.value * ARCSEC,
      minor: minoraxis.value * ARCSEC,
      angle: positionangle.value * DEGREE,
    }
    return beamOutline(size, header, [x - origin[0], y - origin[1]])
  })
  const outlines: PlotLayer = { kind: 'paths', paths, colour: '#00e5ff', style: 'dashed' }
  const names = [isCube ? `Data, channel ${components[0].spectrum.channel}` : 'Data', 'Model', 'Residual']
  const panels = figure.panels.map((panel, at) => ({
    ...panel,
    name: names[at],
    layers: [...panel.layers, ...(at === 0 ? [outlines] : [])],
  }))
  return { ...figure, panels }
}
