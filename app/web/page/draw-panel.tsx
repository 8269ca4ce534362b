// The tools for drawing masks and regions to measure, and the regions of the clean's mask file.
import type { JSX } from 'preact'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { RegionRow } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import type { Choices, Choose, Tool } from './choices.ts'
import { link } from './link.ts'
import type { Showing } from './mark.ts'
import { Button, Buttons, Choice, Field } from './widgets.tsx'

const HINTS: Readonly<Record<Tool, string>> = {
  look: 'Drag to pan, click for a spectrum.',
  box: 'Drag from corner to corner.',
  ellipse: 'Drag across the box that holds it.',
  polygon: 'Click each vertex, the last twice.',
}

const capitalised = <Word extends string>(words: readonly Word[]): [Word, string][] =>
  words.map((word) => [word, word[0].toUpperCase() + word.slice(1)])

/** The first and last channel of a range as it was typed, or else why it is none. */
export function rangeIn(text: string): Pair | string {
  const [, first, last = first] = /^\s*(\d{1,6})\s*(?:[~-]\s*(\d{1,6}))?\s*$/.exec(text) ?? []
  if (first === undefined) return 'Give the channels like 20~40.'
  return [Math.min(Number(first), Number(last)), Math.max(Number(first), Number(last))]
}

/** A clean with no mask file can only be measured. */
export const purposeOf = ({ file }: Showing, { purpose }: Choices): Choices['purpose'] => (file ? purpose : 'measure')

function Regions({ file, cube, version }: { file: string; cube: string; version: string }): JSX.Element {
  const { last, refusal } = useAnswer<RegionRow[]>('regions', { file, cube, version })
  const isGoing = (id: string): boolean =>
    link.outbox.some(({ command }) => command.type === 'remove' && command.region === id)
  if (refusal) return <p class="warning">{refusal}</p>
  return (
    <ul class="list" aria-label="Regions">
      {last?.answer.map(({ id, text }) => (
        <li key={id}>
          <span>{text}</span>
          <Button
            aria-label={`Remove ${text}`}
            disabled={isGoing(id)}
            onClick={() => link.send({ type: 'remove', file, cube, region: id })}
          >
            ×
          </Button>
        </li>
      ))}
    </ul>
  )
}

interface DrawProps {
  readonly showing: Showing
  readonly choices: Choices
  readonly choose: Choose
  /** The clean's number for the channel on show, if the slider has another. */
  readonly channel?: number
}

export function DrawPanel({ showing, choices, choose, channel }: DrawProps): JSX.Element {
  const [{ state, clean, cube, file }, { tool, reach, range }] = [showing, choices]
  const purpose = purposeOf(showing, choices)
  const hasChannels = purpose !== 'measure' && cube && cube.images[0].planes > 1
  const fault = hasChannels && reach === 'a range' ? rangeIn(range) : undefined
  return (
    <section aria-label="Draw">
      <h2>
        Draw <span class="quiet">{clean?.masks.length === 1 && file}</span>
      </h2>
      {file && clean && clean.masks.length > 1 && (
        <Choice label="File" value={file} options={clean.masks} onChange={(file) => choose({ file })} />
      )}
      <Buttons
        label="Tool"
        value={tool}
        options={capitalised(Object.keys(HINTS) as Tool[])}
        onChange={(tool) => choose({ tool })}
      />
      {file && (
        <Buttons
          label="Purpose"
          value={purpose}
          options={capitalised(['mask', 'erase', 'measure'] as const)}
          onChange={(purpose) => choose({ purpose })}
        />
      )}
      {hasChannels && (
        <div class="row">
          <Choice
            label="For"
            value={reach}
            options={['this channel', 'a range', 'all channels']}
            onChange={(reach) => choose({ reach })}
          />
          {reach === 'a range' && (
            <Field label="Channels" value={range} columns={9} onChange={(range) => choose({ range })} />
          )}
        </div>
      )}
      {typeof fault === 'string' ? <p class="warning">{fault}</p> : <p class="quiet">{HINTS[tool]}</p>}
      {file && channel !== undefined && (
        <p class="warning">Masks have the clean's channels, of which this is {channel}.</p>
      )}
      {!file && state.graph && (
        <p class="quiet">
          A shape is measured. To draw a mask, give tclean <code>mask: 'clean.crtf'</code>.
        </p>
      )}
      {file && cube && (
        <Regions key={`${clean?.name} ${file}`} file={file} cube={cube.images[0].id} version={state.masksVersion} />
      )}
    </section>
  )
}
