// The canvas: panning, zooming, probing and drawing, by pointer and by keyboard.
import type { JSX } from 'preact'
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { DrawnRegion } from '../../../src/image/regions/write-crtf.ts'
import type { Colormap } from '../../../src/plots/colours.ts'
import type { ImageInfo } from '../protocol.ts'
import { useLatest } from './api.ts'
import { bitmapOf, fetchTile, type Outlined, paint, type Tile, type TileRequest } from './paint.ts'
import { useSize } from './size.ts'
import { type PanZoom, Viewport, WHOLE } from './viewport.ts'

export type Tool = 'look' | DrawnRegion['kind']

interface SkyProps {
  readonly info: ImageInfo
  /** Absent until it is known what to ask for. */
  readonly wanted?: Omit<TileRequest, 'window'>
  readonly colormap: Colormap
  readonly tool: Tool
  readonly outlines: readonly Outlined[]
  readonly probe?: Pair
  onTile(tile: Tile): void
  onPoint(pixel: Pair | undefined): void
  onProbe(pixel: Pair): void
  onDraw(points: readonly Pair[]): void
  onStep(channels: number): void
}

/** A press that moves less than this, in pixels of the screen, is a click. */
const SLOP = 4
const ARROWS: Readonly<Record<string, Pair>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
}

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

export function Sky({ info, wanted, colormap, tool, outlines, probe, ...on }: SkyProps): JSX.Element {
  const [frame, canvas] = [useRef<HTMLDivElement>(null), useRef<HTMLCanvasElement>(null)]
  const [view, setView] = useState<PanZoom>(WHOLE)
  const [draft, setDraft] = useState<readonly Pair[]>([])
  const [pointer, setPointer] = useState<{ at: Pair; isKeyboard: boolean }>()
  const press = useRef<{ start: Pair; port: Viewport; hasMoved: boolean } | undefined>(undefined)
  const port = new Viewport(info, useSize(frame), view)
  const tile = useLatest(wanted && port.size[1] > 0 ? { ...wanted, window: port.window } : undefined, fetchTile)
  const bitmap = useMemo(() => tile && bitmapOf(tile, colormap), [tile, colormap])
  useEffect(() => tile && on.onTile(tile), [tile])
  useEffect(() => setDraft([]), [tool])
  useLayoutEffect(() => {
    const sketch = draft.length > 0 && pointer ? draftOutline(tool, [...draft, pointer.at]) : []
    const cursor = pointer?.isKeyboard ? pointer.at : undefined
    if (canvas.current && port.size[1] > 0)
      paint(canvas.current, {
        port,
        tile,
        bitmap,
        outlines: [...outlines, { points: sketch, style: 'draft' }],
        probe,
        cursor,
      })
  })

  const point = (at: Pair, isKeyboard: boolean): void => {
    setPointer({ at, isKeyboard })
    on.onPoint(port.pixelAt(at))
  }
  const finish = (points: readonly Pair[]): void => {
    setDraft([])
    on.onDraw(points)
  }
  /** A polygon closes on its first vertex, or when its last is chosen twice. */
  const choose = (at: Pair, slop: number): void => {
    const isNear = (other: Pair): boolean =>
      Math.hypot(...at.map((part, axis) => (part - other[axis]) * port.scale[axis])) <= slop
    const pixel = port.pixelAt(at)
    if (tool === 'look') {
      if (pixel) on.onProbe(pixel)
    } else if (tool !== 'polygon' && draft.length > 0) finish([draft[0], at])
    else if (draft.length >= 3 && (isNear(draft[0]) || isNear(draft[draft.length - 1]))) finish(draft)
    else if (!draft.some(isNear)) setDraft([...draft, at])
  }
  const placeOf = (event: MouseEvent): Pair => [event.offsetX, event.offsetY]
  const isShaping = tool === 'box' || tool === 'ellipse'

  function onPointerMove(event: PointerEvent): void {
    const [place, held] = [placeOf(event), press.current]
    point(port.toImage(place), false)
    if (!held || (!held.hasMoved && Math.hypot(place[0] - held.start[0], place[1] - held.start[1]) < SLOP)) return
    held.hasMoved = true
    const [from, to] = [held.start, place].map((end) => held.port.toImage(end))
    if (isShaping) setDraft([from])
    else setView(held.port.panned(from[0] - to[0], from[1] - to[1]))
  }

  function onPointerUp(event: PointerEvent): void {
    const [at, held] = [port.toImage(placeOf(event)), press.current]
    press.current = undefined
    if (held && !held.hasMoved) choose(at, 2 * SLOP)
    else if (held && isShaping) finish([held.port.toImage(held.start), at])
  }

  function onKeyDown(event: KeyboardEvent): void {
    const at = (pointer && port.pixelAt(pointer.at)) ?? ([info.nx >> 1, info.ny >> 1] as const)
    const move = ([dx, dy]: Pair): void => {
      const by = event.shiftKey ? 10 : 1
      const next = port.pixelAt([at[0] + by * dx, at[1] + by * dy]) ?? at
      const isSeen = port.toCanvas(next).every((part, axis) => part > 0 && part < port.size[axis])
      if (!isSeen) setView({ ...view, centre: [(next[0] + 0.5) / info.nx, (next[1] + 0.5) / info.ny] })
      point(next, true)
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
        point(at, true)
        choose(at, 0)
      },
    }
    const action = event.key in ARROWS ? () => move(ARROWS[event.key]) : actions[event.key]
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    action()
  }

  const middle = port.toImage([port.size[0] / 2, port.size[1] / 2])
  return (
    <div class="sky" ref={frame}>
      <canvas
        ref={canvas}
        tabIndex={0}
        aria-label="The image. Arrows move the cursor, Enter chooses a pixel, comma and full stop change the channel, plus and minus zoom."
        data-image={tile?.question.id}
        data-channel={tile?.question.channel}
        onPointerDown={(event) => {
          if (event.button !== 0) return
          event.currentTarget.setPointerCapture(event.pointerId)
          press.current = { start: placeOf(event), port, hasMoved: false }
        }}
        onPointerMove={onPointerMove}
        onPointerUp={onPointerUp}
        onKeyDown={onKeyDown}
        onWheel={(event) => {
          event.preventDefault()
          setView(port.zoomed(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), port.toImage(placeOf(event))))
        }}
      />
      <div class="zoom">
        <button type="button" aria-label="Zoom in" onClick={() => setView(port.zoomed(1.5, middle))}>
          +
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => setView(port.zoomed(1 / 1.5, middle))}>
          −
        </button>
        <button type="button" onClick={() => setView(WHOLE)}>
          Fit
        </button>
      </div>
    </div>
  )
}
