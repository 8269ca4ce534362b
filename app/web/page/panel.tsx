// One panel: its canvas, with a caption above it, coordinates along its edges and a colour bar below. All of these come
// from the picture that is drawn, and none from the controls.
import { ticks } from 'd3-array'
import type { JSX } from 'preact'
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { Colormap } from '../../../src/plots/colours.ts'
import type { Line, PanelPicture, Scene } from '../protocol.ts'
import type { Viewport } from '../viewport.ts'
import { figure } from './format.ts'
import { bitmapOf, paint, sideOf } from './paint.ts'
import type { PictureRequest } from './picture.ts'

interface PanelProps {
  readonly scene: Scene
  readonly request: PictureRequest
  /** Which of the scene's panels it is. */
  readonly at: number
  /** Where its top left corner is on the stage. */
  readonly corner: Pair
  readonly port: Viewport
  readonly isOther: boolean
  readonly isChosen: boolean
  readonly lines: readonly Line[]
  readonly probe?: Pair
  readonly pointer?: { readonly at: Pair; readonly over?: EventTarget | null }
  readonly handlers: JSX.IntrinsicElements['canvas']
}

const HELP =
  'Arrows move the cursor, Enter chooses a pixel, comma and full stop change the channel, plus and minus zoom.'
/** The width of a digit of a label, roughly, in pixels. */
const LETTER = 7

function ColourBar({
  panel,
  colormap,
  width,
}: {
  panel: PanelPicture
  colormap: Colormap
  width: number
}): JSX.Element {
  const { bar, range, unit } = panel
  const colours = useMemo(() => bitmapOf(bar, atob(bar).length, colormap).toDataURL(), [bar, colormap])
  const length = Math.max(40, width - LETTER * unit.length - 8)
  const longest = Math.max(...ticks(...range, 5).map((value) => figure(value, 8).length))
  const all = ticks(...range, Math.min(6, length / 40))
  const placeOf = (value: number): number => (length * (value - range[0])) / (range[1] - range[0])
  const every = all.length > 1 ? Math.ceil((LETTER * longest + 8) / (placeOf(all[1]) - placeOf(all[0]))) : 1
  return (
    <g class="colour-bar">
      <image href={colours} width={length} height={11} preserveAspectRatio="none" />
      <rect class="axis" width={length} height={11} />
      {all.map((value, at) => (
        <g key={value} transform={`translate(${placeOf(value)} 11)`}>
          <path class="tick" d="M0 0v4" />
          <text y={15} text-anchor="middle">
            {(at - Math.max(0, all.indexOf(0))) % every === 0 && figure(value, 8)}
          </text>
        </g>
      ))}
      <text x={length + 6} y={10}>
        {unit}
      </text>
    </g>
  )
}

function Edges({ scene, port, hasLabelsUp }: { scene: Scene; port: Viewport; hasLabelsUp: boolean }): JSX.Element {
  const [[left, top], [right, bottom]] = port.seen
  const [across, up] = scene.ticks.map((all, axis) =>
    all
      .map(({ at, label }) => ({ label, place: port.toCanvas([at, at])[axis] }))
      .filter(({ place }) => place >= [left, top][axis] && place <= [right, bottom][axis]),
  )
  const fits = (x: number, label: string, at: number): boolean => {
    const [length, apart] = [LETTER * label.length, Math.abs(across[0].place - (across[1]?.place ?? Infinity))]
    return Math.min(x, port.size[0] - x) + 6 > length / 2 && (apart > length || at % 2 === 1)
  }
  return (
    <g class="edges">
      {across.map(({ label, place }, at) => (
        <g key={label} transform={`translate(${place} ${bottom})`}>
          <path class="tick" d="M0 0v4" />
          <text y={16} text-anchor="middle">
            {fits(place, label, at) && label}
          </text>
        </g>
      ))}
      {up.map(({ label, place }) => (
        <g key={label} transform={`translate(${left} ${place})`}>
          <path class="tick" d="M0 0h-4" />
          <text x={-6} y={4} text-anchor="end">
            {hasLabelsUp && label}
          </text>
        </g>
      ))}
    </g>
  )
}

export function Panel({
  scene,
  request,
  at,
  corner,
  port,
  isOther,
  isChosen,
  lines,
  probe,
  pointer,
  handlers,
}: PanelProps): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null)
  const [panel, colormap, { window }] = [sideOf(scene.panels[at], isOther), request.colormaps[at], scene]
  const bitmap = useMemo(
    () => (panel.levels ? bitmapOf(panel.levels, window.nx, colormap) : undefined),
    [panel.levels, window.nx, colormap],
  )
  const cursor = pointer?.over === canvas.current ? undefined : pointer?.at
  const isSketching = lines.at(-1)?.points.length !== 0
  useLayoutEffect(
    () => paint(canvas.current as HTMLCanvasElement, { port, window, bitmap, beam: panel.beam, lines, probe, cursor }),
    [scene, bitmap, isOther, JSON.stringify([port, probe, cursor, isSketching && lines.at(-1)]), devicePixelRatio],
  )

  const [[left, top], [right, bottom]] = port.seen
  const plane = panel.channel ? `, channel ${panel.channel.index}, ${panel.channel.name}` : ''
  const isAlone = scene.panels.length === 1
  const run = panel.other && (isOther ? request.blink : 'this run')
  const caption = `${isAlone ? `${request.clean}: ` : ''}${panel.product}${panel.id ? plane : ', no such plane'}`
  const [width, height] = port.size.map((side) => `${side}px`)
  return (
    <figure style={{ left: `${corner[0]}px`, top: `${corner[1]}px`, width, height }}>
      <canvas
        ref={canvas}
        tabIndex={0}
        aria-label={`${caption}. ${HELP}`}
        data-image={panel.id}
        data-channel={panel.channel?.index}
        {...handlers}
      />
      <svg aria-hidden="true">
        <text class={isChosen ? 'caption chosen' : 'caption'} x={(left + right) / 2} y={top - 6} text-anchor="middle">
          {caption}
          {isAlone && scene.object && <tspan class="quiet"> · {scene.object}</tspan>}
        </text>
        {run && (
          <text class="run" x={left + 8} y={top + 18}>
            {run}
          </text>
        )}
        <Edges scene={scene} port={port} hasLabelsUp={at === 0} />
        <g transform={`translate(${left} ${bottom + 22})`}>
          <ColourBar panel={panel} colormap={colormap} width={right - left} />
        </g>
      </svg>
    </figure>
  )
}
