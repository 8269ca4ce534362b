// The tools for drawing masks, and the regions of the file.
import type { JSX } from 'preact'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { PageState, ShownRegion } from '../protocol.ts'
import { post } from './api.ts'
import { Choice, Field } from './controls.tsx'
import type { Tool } from './sky.tsx'

export interface DrawingOptions {
  readonly tool: Tool
  readonly file: string
  readonly reach: 'this channel' | 'a range' | 'all channels'
  readonly range: string
  readonly excluded: boolean
}

const HINTS: Readonly<Record<Tool, string>> = {
  look: 'Drag to pan, scroll to zoom, and click for a spectrum.',
  box: 'Drag from corner to corner.',
  ellipse: 'Drag across the box that holds it.',
  polygon: 'Click each vertex, and the last one twice.',
}

/** The first and last channel that a new region applies to. Undefined means all channels. */
export function channelsOf({ reach, range }: DrawingOptions, channel: number): Pair | undefined {
  if (reach !== 'a range') return reach === 'this channel' ? [channel, channel] : undefined
  const [, first, last = first] = /^\s*(\d+)\s*(?:[~-]\s*(\d+))?\s*$/.exec(range) ?? []
  if (first === undefined) throw new Error(`'${range}' is not a range of channels. Write it like 20~40.`)
  return [Number(first), Number(last)]
}

const formatChannels = (channels: Pair | null): string =>
  !channels ? 'no channel' : channels[0] === channels[1] ? `channel ${channels[0]}` : `channels ${channels.join('~')}`

interface MaskPanelProps {
  readonly state: PageState
  readonly drawing: DrawingOptions
  readonly regions: readonly ShownRegion[]
  onChange(drawing: DrawingOptions): void
}

export function MaskPanel({ state, drawing, regions, onChange }: MaskPanelProps): JSX.Element {
  const { tool, file, reach, range, excluded } = drawing
  const change = (part: Partial<DrawingOptions>): void => onChange({ ...drawing, ...part })
  if (state.masks.length === 0) {
    return (
      <section>
        <h2>Mask</h2>
        <p class="quiet">
          To draw one, give tclean <code>mask: 'clean.crtf'</code> and save the graph.
        </p>
      </section>
    )
  }
  return (
    <section>
      <h2>
        Mask <span class="quiet">{state.masks.length === 1 && file}</span>
      </h2>
      {state.masks.length > 1 && (
        <Choice label="File" value={file} options={state.masks} onChange={(file) => change({ file })} />
      )}
      <div class="row">
        {(Object.keys(HINTS) as Tool[]).map((one) => (
          <button type="button" key={one} aria-pressed={one === tool} onClick={() => change({ tool: one })}>
            {one[0].toUpperCase() + one.slice(1)}
          </button>
        ))}
      </div>
      <p class="quiet">{HINTS[tool]}</p>
      <div class="row">
        <Choice
          label="For"
          value={reach}
          options={['this channel', 'a range', 'all channels']}
          onChange={(reach) => change({ reach })}
        />
        {reach === 'a range' && (
          <Field class="number" label="Channels" value={range} onChange={(range) => change({ range })} />
        )}
        <label>
          <input type="checkbox" checked={excluded} onChange={() => change({ excluded: !excluded })} /> Erase
        </label>
        <button type="button" disabled={!state.canUndo} onClick={() => post('mask/undo')}>
          Undo
        </button>
      </div>
      <ul class="regions">
        {regions.map(({ line, kind, excluded, channels, hasRange }) => (
          <li key={line}>
            <span>
              {excluded && 'less '}
              {kind === 'rectangle' ? 'box' : kind}, {hasRange ? formatChannels(channels) : 'all channels'}
            </span>
            <button
              type="button"
              aria-label={`Remove the region on line ${line}`}
              onClick={() => post('mask/remove', { file, line })}
            >
              ×
            </button>
          </li>
        ))}
      </ul>
    </section>
  )
}
