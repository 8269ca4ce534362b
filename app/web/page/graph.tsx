// The run as boxes and arrows.
import { Graph as Layout, layout } from '@dagrejs/dagre'
import type { JSX } from 'preact'
import { useMemo } from 'preact/hooks'
import type { TaskBox } from '../protocol.ts'
import { duration, size } from './format.ts'

const [WIDTH, LINE, PADDING] = [232, 17, 14]

/** A box has a line for each stage, and three more for its name, its cost and the reason that it ran. */
const heightOf = ({ stages }: TaskBox): number => PADDING + LINE * (3 + stages.length)

function laidOut(boxes: readonly TaskBox[]): Layout {
  const graph = new Layout().setGraph({ nodesep: 14, ranksep: 22, marginx: 8, marginy: 8 })
  for (const box of boxes) graph.setNode(box.id, { width: WIDTH, height: heightOf(box) })
  for (const { id, inputs } of boxes) for (const input of inputs) if (graph.hasNode(input)) graph.setEdge(input, id, {})
  layout(graph)
  return graph
}

interface GraphProps {
  readonly boxes: readonly TaskBox[]
  readonly chosen?: string
  onChoose(box: TaskBox): void
}

export function Graph({ boxes, chosen, onChoose }: GraphProps): JSX.Element {
  const shape = JSON.stringify(boxes.map((box) => [box.id, box.inputs, heightOf(box)]))
  const graph = useMemo(() => laidOut(boxes), [shape])
  const { width = 0, height = 0 } = boxes.length > 0 ? graph.graph() : {}
  return (
    <div class="graph">
      <div style={{ width: `${width}px`, height: `${height}px` }}>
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
        {boxes.map((box) => {
          const { x, y, height: tall } = graph.node(box.id)
          const place = {
            left: `${x - WIDTH / 2}px`,
            top: `${y - tall / 2}px`,
            width: `${WIDTH}px`,
            height: `${tall}px`,
          }
          return (
            <button
              type="button"
              key={box.id}
              class={`box ${box.state}`}
              style={place}
              aria-pressed={box.id === chosen}
              title={box.why}
              onClick={() => onChoose(box)}
            >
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
                    {[computed > 0 && `${computed} computed`, reused > 0 && `${reused} reused`]
                      .filter(Boolean)
                      .join(', ')}
                  </span>
                </span>
              ))}
              <span class="quiet">
                {[box.file, duration(box.seconds), box.bytes > 0 && size(box.bytes)].filter(Boolean).join(', ')}
              </span>
              <span>{box.why}</span>
            </button>
          )
        })}
      </div>
    </div>
  )
}
