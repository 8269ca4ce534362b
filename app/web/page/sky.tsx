// The picture's panels: panning, zooming, probing and drawing, by pointer and by keyboard, in all of them together.
import type { JSX } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { DrawnRegion } from '../../../src/image/regions/write-crtf.ts'
import type { PanZoom, Scene } from '../protocol.ts'
import { type Viewport, WHOLE } from '../viewport.ts'
import type { Choose, Tool } from './choices.ts'
import { Panel } from './panel.tsx'
import type { PictureRequest } from './picture.ts'

interface SkyProps {
  readonly scene: Scene
  readonly request: PictureRequest
  readonly port: Viewport
  /** Whether the run that is blinked with is in sight. */
  readonly isOther: boolean
  /** The product whose colours the controls have. */
  readonly chosen?: string
  readonly tool: Tool
  readonly probe?: Pair
  readonly choose: Choose
  onPoint(pixel: Pair | undefined): void
  onDraw(kind: DrawnRegion['kind'], points: readonly Pair[]): void
  onStep(channels: number): void
}

/** In pixels of the screen: room for the declinations, the caption, and the right ascensions with the colour bar. */
const [LEFT, TOP, BOTTOM, GAP] = [88, 20, 50, 12]

export const panelSize = ([width, height]: Pair, count: number): Pair => [
  Math.floor((width - LEFT) / Math.max(1, count)) - GAP,
  height - TOP - BOTTOM,
]

/** A press that moves less than this, in pixels of the screen, is a click. */
const SLOP = 4
const ARROWS: Readonly<Record<string, Pair>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
}

/** The corners of the box that holds two pixels whole. Through their centres, it might or might not hold them. */
const aroundPixels = ([a, b]: Pair, [c, d]: Pair): Pair[] => [
  [Math.min(a, c) - 0.5, Math.min(b, d) - 0.5],
  [Math.max(a, c) + 0.5, Math.max(b, d) + 0.5],
]

function draftOutline(tool: Tool, points: readonly Pair[]): readonly Pair[] {
  if (tool === 'polygon' || points.length < 2) return points
  const [[left, bottom], [right, top]] = points
  if (tool === 'box')
    return [
      [left, bottom],
      [right, bottom],
      [right, top],
      [left, top],
    ]
  return Array.from({ length: 48 }, (_, at) => [
    (left + right + (right - left) * Math.cos((at * Math.PI) / 24)) / 2,
    (bottom + top + (top - bottom) * Math.sin((at * Math.PI) / 24)) / 2,
  ])
}

export function Sky({ scene, request, port, isOther, chosen, tool, probe, choose, ...on }: SkyProps): JSX.Element {
  const [draft, setDraft] = useState<readonly Pair[]>([])
  /** `over` is the canvas that the pointer is on. The keyboard's cursor has none. */
  const [pointer, setPointer] = useState<{ at: Pair; over?: EventTarget | null }>()
  const press = useRef<{ start: Pair; port: Viewport; hasMoved: boolean } | undefined>(undefined)
  const [{ grid, view }, setView] = [port, (view: PanZoom): void => choose({ view })]
  useEffect(() => setDraft([]), [tool, request.clean])

  const point = (at: Pair, over?: EventTarget | null): void => {
    setPointer({ at, over })
    on.onPoint(port.pixelAt(at))
  }
  const finish = (points: readonly Pair[]): void => {
    setDraft([])
    if (tool !== 'look') on.onDraw(tool, points)
  }
  /** A polygon closes on its first vertex, or when its last is chosen twice. */
  const pick = (at: Pair, slop: number): void => {
    const isNear = (other: Pair): boolean =>
      Math.hypot(...at.map((part, axis) => (part - other[axis]) * port.scale[axis])) <= slop
    const pixel = port.pixelAt(at)
    if (tool === 'look') {
      if (pixel) choose({ probe: pixel, measured: undefined })
    } else if (tool !== 'polygon' && draft.length > 0) finish(slop > 0 ? [draft[0], at] : aroundPixels(draft[0], at))
    else if (draft.length >= 3 && (isNear(draft[0]) || isNear(draft[draft.length - 1]))) finish(draft)
    else if (!draft.some(isNear)) setDraft([...draft, at])
  }
  const placeOf = (event: MouseEvent): Pair => [event.offsetX, event.offsetY]
  const isShaping = tool === 'box' || tool === 'ellipse'

  function onPointerMove(event: PointerEvent): void {
    const [place, held] = [placeOf(event), press.current]
    point(port.toImage(place), event.target)
    if (!held || (!held.hasMoved && Math.hypot(place[0] - held.start[0], place[1] - held.start[1]) < SLOP)) return
    held.hasMoved = true
    const [from, to] = [held.start, place].map((end) => held.port.toImage(end))
    if (isShaping) setDraft([from])
    else setView(held.port.panned(from[0] - to[0], from[1] - to[1]))
  }

  function onPointerUp(event: PointerEvent): void {
    const [at, held] = [port.toImage(placeOf(event)), press.current]
    press.current = undefined
    if (held && !held.hasMoved) pick(at, 2 * SLOP)
    else if (held && isShaping) finish([held.port.toImage(held.start), at])
  }

  function onKeyDown(event: KeyboardEvent): void {
    const at = (pointer && port.pixelAt(pointer.at)) ?? ([grid.nx >> 1, grid.ny >> 1] as const)
    const move = ([dx, dy]: Pair): void => {
      const by = event.shiftKey ? 10 : 1
      const next = port.pixelAt([at[0] + by * dx, at[1] + by * dy]) ?? at
      const isSeen = port.toCanvas(next).every((part, axis) => part > 0 && part < port.size[axis])
      if (!isSeen) setView({ ...view, centre: [(next[0] + 0.5) / grid.nx, (next[1] + 0.5) / grid.ny] })
      point(next)
    }
    const actions: Record<string, () => void> = {
      '+': () => setView(port.zoomed(1.5, at)),
      '=': () => setView(port.zoomed(1.5, at)),
      '-': () => setView(port.zoomed(1 / 1.5, at)),
      0: () => setView(WHOLE),
      ',': () => on.onStep(-1),
      '.': () => on.onStep(1),
      PageUp: () => on.onStep(-1),
      PageDown: () => on.onStep(1),
      Escape: () => setDraft([]),
      Enter: () => {
        point(at)
        pick(at, 0)
      },
    }
    const action = event.key in ARROWS ? () => move(ARROWS[event.key]) : actions[event.key]
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    action()
  }

  const handlers: JSX.IntrinsicElements['canvas'] = {
    onPointerDown(event) {
      if (event.button !== 0) return
      event.currentTarget.setPointerCapture(event.pointerId)
      press.current = { start: placeOf(event), port, hasMoved: false }
    },
    onPointerMove,
    onPointerUp,
    onPointerLeave: () => draft.length === 0 && setPointer(undefined),
    onKeyDown,
    onWheel(event) {
      event.preventDefault()
      setView(port.zoomed(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), port.toImage(placeOf(event))))
    },
  }
  const sketch = draft.length > 0 && pointer ? draftOutline(tool, [...draft, pointer.at]) : []
  const lines = [...scene.lines, { points: sketch, style: 'draft' } as const]
  return (
    <>
      {scene.panels.map(({ product }, at) => (
        <Panel
          key={at}
          {...{ scene, request, at, port, isOther, lines, probe, pointer, handlers }}
          corner={[LEFT + at * (port.size[0] + GAP), TOP]}
          isChosen={scene.panels.length > 1 && product === chosen}
        />
      ))}
    </>
  )
}
