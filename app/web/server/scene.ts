// The picture that the page asks for, whole: only the pixels that are seen, at the size that they are seen.
import type { ImageHeader } from '../../../src/image/header.ts'
import { rangeOf } from '../../../src/plots/figure.ts'
import { beamOutline } from '../../../src/plots/image-figure.ts'
import { extremesOf, isSparse, shrink } from '../../../src/plots/pixels.ts'
import { levelsOf } from '../../../src/plots/stretch.ts'
import { channelName, worldAxes } from '../../../src/plots/ticks.ts'
import { ARCSEC } from '../../../src/units/quantity.ts'
import type { PanelPicture, PanelRequest, Scene, SceneRequest } from '../protocol.ts'
import { Viewport } from '../viewport.ts'
import type { Images, PlaneOfImage } from './images.ts'
import { linesOf, type SceneFrame } from './lines.ts'
import type { MaskFiles } from './masks.ts'
import { statisticsOf } from './measure.ts'

/** Ticks are closer than on a figure, and the page leaves out labels that would touch. */
const TICK_DENSITY = 1.4
const BAR = new Float32Array(64).map((_, step) => step / 63)

const base64 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64')

/** The coordinates along the bottom and left edges of what is seen. */
function ticksOf(header: ImageHeader, port: Viewport): Scene['ticks'] {
  const [[left, top], [right, bottom]] = port.seen.map((corner) => port.toImage(corner))
  const [corner, [x, y]] = [[left + 0.5, bottom + 0.5], header.referencePixel]
  const geometry = { ...header.geometry, nx: right - left, ny: top - bottom }
  const seen: ImageHeader = { ...header, geometry, referencePixel: [x - corner[0], y - corner[1]] }
  const [across, up] = worldAxes(seen, TICK_DENSITY * geometry.nx * port.scale[0]).map(({ ticks = [] }, axis) =>
    ticks.map(({ at, label }) => ({ at: at + corner[axis], label })),
  )
  return [across, up]
}

function panelOf(
  frame: SceneFrame,
  request: PanelRequest,
  own: PlaneOfImage | undefined,
  measured?: string,
): PanelPicture {
  const { images, header, port, frequency } = frame
  const { product, ids, stretch } = request
  const other = request.other ? images.find([request.other], frequency, true) : undefined
  const { unit, spectral } = images.get(own?.id ?? ids[0]).header
  const extremes = (plane?: PlaneOfImage): number[] =>
    plane ? Object.values(extremesOf(images.pixels(plane))).map((end) => end ?? Number.NaN) : []
  const range = request.range ?? rangeOf([own, other].flatMap(extremes), 0)
  const drawn = (plane?: PlaneOfImage): NonNullable<PanelPicture['other']> => {
    if (!plane) return { levels: '' }
    const blocks = shrink(images.pixels(plane, header), header.geometry.nx, port.window, isSparse(unit))
    const beam = images.get(plane.id).beams?.[plane.channel]
    return {
      id: plane.id,
      levels: base64(levelsOf(blocks, range, stretch)),
      beam: beam ? beamOutline(beam, header, [0, 0]) : undefined,
      statistics: measured ? statisticsOf(images, plane, measured) : undefined,
    }
  }
  const index = spectral.channels.length > 1 ? own?.channel : undefined
  return {
    ...drawn(own),
    product,
    unit,
    range,
    bar: base64(levelsOf(BAR, [0, 1], stretch)),
    channel: index === undefined ? undefined : { index, name: channelName(spectral, spectral.channels[index]) },
    other: request.other ? drawn(other) : undefined,
  }
}

export function sceneOf(images: Images, masks: MaskFiles, request: SceneRequest): Scene {
  const { panels, size, view, measured } = request
  const first = images.find(panels[0].ids, request.frequency, false)
  const id = first?.id ?? panels[0].ids[0]
  const { header } = images.get(id)
  const { geometry, spectral, observation, centre } = header
  // What lies beside or over a cube's plane is at that plane's frequency. A map has none of its own.
  const own = first && spectral.channels[first.channel].frequency
  const frequency = (spectral.channels.length > 1 ? own : request.frequency) ?? own ?? spectral.channels[0].frequency
  const grid = {
    id,
    nx: geometry.nx,
    ny: geometry.ny,
    cell: [geometry.cellX / ARCSEC, geometry.cellY / ARCSEC] as const,
  }
  const port = new Viewport(grid, size, view)
  const frame: SceneFrame = { images, header, port, frequency }
  const planeOf = ({ ids }: PanelRequest, at: number) => (at === 0 ? first : first && images.find(ids, frequency, true))
  return {
    grid,
    frequency,
    window: port.window,
    panels: panels.map((panel, at) => panelOf(frame, panel, planeOf(panel, at), measured)),
    ...linesOf(frame, masks, request),
    ticks: ticksOf(header, port),
    object: observation.object,
    frame: centre.frame,
  }
}
