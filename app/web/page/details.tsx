// What the cache holds under one hash, with links to what it came from.
import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { ShownResult } from '../../inspect/show.ts'
import type { TaskBox } from '../protocol.ts'
import { addressOf, useAnswer } from './api.ts'
import { duration, size } from './format.ts'

interface DetailsLink {
  readonly hash: string
  readonly stage: string
  readonly bytes?: number
  readonly kept?: boolean
}

type ShownDetails = ShownResult & {
  readonly stages: readonly { stage: string; count: number; results: readonly DetailsLink[] }[]
}

interface DetailsProps {
  readonly box: TaskBox
  onView(name: string, hash: string): void
}

export function Details({ box, onView }: DetailsProps): JSX.Element {
  const [trail, setTrail] = useState<readonly string[]>([])
  const hash = trail.at(-1) ?? box.hash
  const { answer, isCurrent } = useAnswer<ShownDetails>('show', hash ? { hash } : undefined)
  const shown = isCurrent ? answer : undefined
  const links = (
    title: string,
    items: readonly DetailsLink[],
    count = items.length,
    isOpen = count <= 12,
  ): JSX.Element | false =>
    count > 0 && (
      <details key={`${hash} ${title}`} open={isOpen}>
        <summary>
          {title}: {count}
          {count > items.length && `, of which the first ${items.length} are listed`}
        </summary>
        <ul>
          {items.map((link) => (
            <li key={link.hash}>
              <button type="button" class="link" onClick={() => setTrail([...trail, link.hash])}>
                {link.stage} {link.hash.slice(0, 8)}
              </button>
              <span class="quiet">
                {' '}
                {link.bytes !== undefined && size(link.bytes)}
                {link.kept === false && ', hash only'}
              </span>
            </li>
          ))}
        </ul>
      </details>
    )
  const format = shown?.image ? 'fits' : 'json'
  return (
    <section class="details" aria-label="Details">
      <h2>
        {trail.length > 0 ? shown?.stage : box.name} <span class="quiet">{hash?.slice(0, 12)}</span>
      </h2>
      <div class="row">
        {trail.length > 0 && (
          <button type="button" onClick={() => setTrail(trail.slice(0, -1))}>
            Back
          </button>
        )}
        {shown?.image && (
          <button type="button" onClick={() => onView(`${shown.stage} ${shown.hash.slice(0, 8)}`, shown.hash)}>
            View
          </button>
        )}
        {shown && (shown.image || shown.kind === 'result') && (
          <a href={addressOf('download', { hash, format })} download>
            Download {format.toUpperCase()}
          </a>
        )}
      </div>
      {trail.length === 0 && (
        <p>
          {box.state === 'reused' ? 'Reused.' : box.why && `It ran because: ${box.why}.`}{' '}
          {box.file && `Its file is ${box.file}.`}
        </p>
      )}
      {!hash && <p class="quiet">The cache keeps no result of it.</p>}
      {shown && (
        <>
          <p>
            {shown.image &&
              `${shown.image.shape.join(' × ')} pixels${shown.image.channel === undefined ? '' : `, channel ${shown.image.channel}`}. `}
            Its own {shown.kind === 'artifact' ? 'bytes' : 'record and bytes'}: {size(shown.bytes)}.
            {shown.made && ` Made ${new Date(shown.made).toLocaleString()}, in ${duration(shown.seconds ?? 0)}.`}
          </p>
          {[shown.missing, ...shown.warnings].map(
            (text) =>
              text && (
                <p class="warning" key={text}>
                  {text}
                </p>
              ),
          )}
          <code class="command">
            {Object.entries(shown.parameters)
              .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
              .join('\n') || 'No parameters were given.'}
          </code>
          {links(
            'Inputs',
            shown.inputs.filter(({ stage }) => stage !== 'planned' && !stage.includes('.read-')),
          )}
          {links('Artifacts', shown.artifacts)}
          {shown.stages.map(({ stage, count, results }) => links(`Results of ${stage}`, results, count, false))}
          {links('Used by', shown.usedBy.results, undefined, false)}
        </>
      )}
    </section>
  )
}
