// What the cache holds of one task, with links to what it came from.
import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { type CacheDetails, NO_CLEAN, type TaskBox } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import type { Choose } from './choices.ts'
import { size } from './format.ts'
import { addressOf, ask, link } from './link.ts'
import type { Showing } from './mark.ts'
import { Button } from './widgets.tsx'

const MAX_OPEN = 12

function Download({ hash, name, format }: { hash: string; name: string; format: string }): JSX.Element {
  const [isBusy, setBusy] = useState(false)
  async function download(): Promise<void> {
    setBusy(true)
    try {
      const ticket = await ask<string>(addressOf('prepare', { hash, name: `${name.slice(0, 150)}.${format}` }))
      Object.assign(document.createElement('a'), { href: addressOf('download', { ticket }), download: '' }).click()
    } catch (error) {
      link.tell(`Nothing was downloaded. ${(error as Error).message}`)
    }
    setBusy(false)
  }
  return (
    <Button disabled={isBusy} onClick={download}>
      {isBusy ? 'Writing…' : `Download ${format.toUpperCase()}`}
    </Button>
  )
}

interface DetailsProps {
  readonly box: TaskBox
  readonly showing: Showing
  readonly runName: string
  readonly choose: Choose
}

export function Details({ box, showing, runName, choose }: DetailsProps): JSX.Element {
  const [trail, setTrail] = useState<readonly string[]>([])
  const [hash, isTop] = [trail.at(-1) ?? box.hash, trail.length === 0]
  const { answer: shown, refusal } = useAnswer<CacheDetails>('details', hash ? { hash } : undefined)
  // An image that is a product is shown as that, and so follows later runs.
  const products = showing.cleans.flatMap(({ name: clean, products }) =>
    products
      .filter(({ images }) => images.some(({ id, run }) => id === hash && run === showing.serial))
      .map(({ name }) => ({ clean, product: name })),
  )
  const own = isTop && box.clean && box.product ? { clean: box.clean, product: box.product } : undefined
  const [known, clean] = [own ?? products.find((one) => one.clean === box.clean) ?? products[0], box.clean ?? NO_CLEAN]
  const opened = hash && shown?.image ? { clean, name: shown.name, id: hash, run: runName, ...shown.image } : undefined
  const isListed = known && known.product !== opened?.name
  const view = (): void => choose({ tab: 'Image', ...(isListed ? known : { clean, product: opened?.name, opened }) })
  const stem = clean === NO_CLEAN ? '' : `${clean.replace(/\.\w+$/, '')}.`
  return (
    <section class="details" aria-label="Details">
      <h2>
        {isTop ? box.name : shown?.name} <span class="quiet">{box.clean}</span>
      </h2>
      <div class="row">
        {!isTop && <Button onClick={() => setTrail(trail.slice(0, -1))}>Back</Button>}
        {(isListed || opened) && <Button onClick={view}>View</Button>}
        {hash && shown?.format && (
          <Download
            key={hash}
            hash={hash}
            name={stem + (isListed ? known.product : shown.name)}
            format={shown.format}
          />
        )}
      </div>
      {isTop && (
        <p>
          {box.state === 'reused' ? 'Reused.' : box.why && `It ran because: ${box.why}.`}{' '}
          {box.file && `Its file is ${box.file}.`}
        </p>
      )}
      {!hash && !box.file && <p class="quiet">The cache has no result of it.</p>}
      {[refusal, ...(shown?.warnings ?? [])].map(
        (text) =>
          text && (
            <p class="warning" key={text}>
              {text}
            </p>
          ),
      )}
      {shown && (
        <>
          <p>
            {shown.summary} <span class="quiet">Its hash is {hash?.slice(0, 12)}.</span>
          </p>
          <code class="command">
            {Object.entries(shown.parameters)
              .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
              .join('\n') || 'No parameters were given.'}
          </code>
          {shown.lists.map(({ title, count, links }) => (
            <details key={`${hash} ${title}`} open={count <= MAX_OPEN && !/^(Results|Used)/.test(title)}>
              <summary>
                {title}: {count}
                {count > links.length && `, of which the first ${links.length} are listed`}
              </summary>
              <ul>
                {links.map(({ hash, name, bytes }) => (
                  <li key={hash}>
                    <Button class="link" onClick={() => setTrail([...trail, hash])}>
                      {name}
                    </Button>{' '}
                    <span class="quiet">{bytes ? size(bytes) : ''}</span>
                  </li>
                ))}
              </ul>
            </details>
          ))}
        </>
      )}
    </section>
  )
}
