// The Graph screen: the run as boxes and arrows.
import { Graph as Layout, layout } from '@dagrejs/dagre'
import type { JSX } from 'preact'
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { TaskBox } from '../protocol.ts'
import { Details } from './details.tsx'
import { duration, size } from './format.ts'
import type { ScreenProps } from './image-screen.tsx'
import { useSize } from './size.ts'
import { Button, ZoomButtons } from './widgets.tsx'

const [WIDTH, LINE, PADDING] = [232, 16, 10]
/** Below this scale a box's lines cannot be read, so it shows only its name, in larger letters. */
const LEGIBLE = 0.7

/** A box has a line for each stage, and three more for its name, its cost and the reason that it ran. */
const heightOf = ({ stages }: TaskBox): number => PADDING + LINE * (3 + stages.length)

function laidOut(boxes: readonly TaskBox[]): Layout {
  const graph = new Layout().setGraph({ nodesep: 14, ranksep: 16, marginx: 8, marginy: 8 })
  for (const box of boxes) graph.setNode(box.id, { width: WIDTH, height: heightOf(box) })
  for (const { id, inputs } of boxes) for (const input of inputs) if (graph.hasNode(input)) graph.setEdge(input, id, {})
  layout(graph)
  return graph
}

/** In letters as large as the screen's, if the box has room for them on one line, and otherwise on two. */
function BoxName({ name, scale }: { name: string; scale: number }): JSX.Element {
  const largest = Math.max(20, Math.min(34, (1.5 * WIDTH) / name.length))
  return (
    <b class="name" style={{ fontSize: `${Math.min(largest, 12 / scale)}px` }}>
      {name}
    </b>
  )
}

function BoxLines({ box, isNamed }: { box: TaskBox; isNamed: boolean }): JSX.Element {
  return (
    <>
      <span class="split">
        <b>{box.name}</b> <span>{box.state}</span>
      </span>
      {box.stages.map(({ name, computed, reused }) => (
        <span
          key={name}
          class={`split stage-row ${computed > 0 ? 'computed' : reused > 0 ? 'reused' : ''}`}
          data-stage={name}
        >
          <span>{name}</span>{' '}
          <span>
            {[computed > 0 && `${computed} computed`, reused > 0 && `${reused} reused`].filter(Boolean).join(', ')}
          </span>
        </span>
      ))}
      <span class="quiet">
        {[box.file ?? (isNamed && box.clean), duration(box.seconds), box.bytes > 0 && size(box.bytes)]
          .filter(Boolean)
          .join(', ')}
      </span>
      <span>{box.why}</span>
    </>
  )
}

export function GraphScreen({
  boxes,
  runName,
  showing,
  choose,
  above,
  below,
}: ScreenProps & { boxes: readonly TaskBox[]; runName: string }): JSX.Element {
  const [frame, scroller] = [useRef<HTMLDivElement>(null), useRef<HTMLDivElement>(null)]
  const [room, [chosen, setChosen], [zoom, setZoom]] = [useSize(frame), useState(''), useState<number>()]
  const graph = useMemo(() => laidOut(boxes), [JSON.stringify(boxes.map((box) => [box.id, box.inputs, heightOf(box)]))])
  const { width = 1, height = 1 } = boxes.length > 0 ? graph.graph() : {}
  const fitting = Math.min(1, (room[0] - 2) / width, (room[1] - 2) / height)
  const scale = Math.max(0.01, zoom ?? fitting)
  const box = boxes.find(({ id }) => id === chosen)
  // A zoom keeps the chosen box in the middle, or else the point that was there.
  const middle = useRef({ x: 0, y: 0 })
  const zoomBy = (factor: number): void => {
    const { scrollLeft = 0, scrollTop = 0 } = scroller.current ?? {}
    const [x, y] = [
      scrollLeft + Math.min(room[0], width * scale) / 2,
      scrollTop + Math.min(room[1], height * scale) / 2,
    ]
    middle.current = box ? graph.node(box.id) : { x: x / scale, y: y / scale }
    setZoom(Math.max(fitting, Math.min(2, scale * factor)))
  }
  useLayoutEffect(() => {
    scroller.current?.scrollTo(middle.current.x * scale - room[0] / 2, middle.current.y * scale - room[1] / 2)
  }, [zoom])
  return (
    <div class="body">
      <aside>
        {above}
        {below}
      </aside>
      <main>
        <div class="row spread">
          <span class="quiet">{showing.isBehind ? 'Loading…' : 'Click a task for its inputs and results.'}</span>
          <ZoomButtons onZoom={zoomBy} onFit={() => setZoom(undefined)} />
        </div>
        <div class="stage" ref={frame} data-mark={showing.isBehind ? 'loading' : undefined}>
          <div class="graph" ref={scroller}>
            <div style={{ width: `${width * scale}px`, height: `${height * scale}px` }}>
              <div style={{ transform: `scale(${scale})` }}>
                <svg width={width} height={height} aria-hidden="true">
                  {graph.edges().map((edge: { v: string; w: string }) => (
                    <polyline
                      key={`${edge.v} ${edge.w}`}
                      points={graph
                        .edge(edge)
                        .points.map(({ x, y }: { x: number; y: number }) => `${x},${y}`)
                        .join(' ')}
                    />
                  ))}
                </svg>
                {boxes.map((one) => {
                  const { x, y, height: tall } = graph.node(one.id)
                  const place = {
                    left: `${x - WIDTH / 2}px`,
                    top: `${y - tall / 2}px`,
                    width: `${WIDTH}px`,
                    height: `${tall}px`,
                  }
                  const title = [one.name, one.file ?? one.clean, one.state, one.why].filter(Boolean).join(', ')
                  return (
                    <Button
                      key={one.id}
                      class={`box ${one.state}`}
                      style={place}
                      aria-pressed={one === box}
                      title={title}
                      onClick={() => setChosen(one.id)}
                    >
                      {scale < LEGIBLE ? (
                        <BoxName name={one.file ?? one.name} scale={scale} />
                      ) : (
                        <BoxLines box={one} isNamed={showing.cleans.length > 1} />
                      )}
                    </Button>
                  )
                })}
              </div>
            </div>
          </div>
        </div>
      </main>
      {box && (
        <aside>
          <Details key={`${box.id} ${box.hash}`} box={box} showing={showing} runName={runName} choose={choose} />
        </aside>
      )}
    </div>
  )
}
