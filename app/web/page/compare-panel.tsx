// What is laid over the picture: the mask, another image's contours, and an earlier run to blink with.
import type { JSX } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { RunDisplay } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import { type Choices, type Choose, productIn, productKey } from './choices.ts'
import { runOptions } from './format.ts'
import type { Showing } from './mark.ts'
import { Button, Check, Choice, Field } from './widgets.tsx'

const BLINK_MILLISECONDS = 700

export interface Blink {
  /** The run to blink with, if one is chosen. */
  readonly run?: { readonly id: string; readonly label: string }
  readonly isLoading: boolean
  /** That run's image of a product of the clean on show. */
  otherOf(product: string): string | undefined
  /** Whether it is that run's turn. */
  readonly isOther: boolean
  readonly isAuto: boolean
  swap(): void
  setAuto(isAuto: boolean): void
}

const othersOf = ({ state }: Showing, { run = state.runs[0]?.id }: Choices): [string, string][] =>
  runOptions(state.runs.filter(({ id }) => state.graph || id !== run))

export function useBlink(showing: Showing, choices: Choices): Blink {
  const [isAuto, setAuto] = useState(!matchMedia('(prefers-reduced-motion)').matches)
  const [isOther, setOther] = useState(false)
  const [id, label = ''] = othersOf(showing, choices).find(([id]) => id === choices.blink) ?? []
  const { answer, refusal } = useAnswer<RunDisplay>('run', id ? { id } : undefined)
  useEffect(() => {
    const timer = id && isAuto ? setInterval(() => setOther((was) => !was), BLINK_MILLISECONDS) : undefined
    return () => clearInterval(timer)
  }, [id, isAuto])
  // A graph's only clean is the same clean, even if its name has changed.
  const cleans = answer?.cleans.filter(({ products }) => products.length > 0) ?? []
  const only = cleans.length === 1 && showing.cleans.length === 1 ? cleans[0] : undefined
  const clean = cleans.find(({ name }) => name === showing.clean?.name) ?? only
  const swap = (): void => {
    setAuto(false)
    setOther(!isOther)
  }
  const otherOf = (product: string): string | undefined => productIn(clean, product)?.images[0].id
  return {
    run: id ? { id, label } : undefined,
    isLoading: !!id && !answer && !refusal,
    otherOf,
    isOther,
    isAuto,
    swap,
    setAuto,
  }
}

interface CompareProps {
  readonly showing: Showing
  readonly choices: Choices
  readonly blink: Blink
  /** The levels of the contours that are drawn. */
  readonly legend?: string
  readonly choose: Choose
}

export function ComparePanel({ showing, choices, blink, legend, choose }: CompareProps): JSX.Element {
  const { cleans, clean, panels } = showing
  const images = cleans.flatMap((one) =>
    one.products.map(
      ({ name }) => [productKey(one.name, name), one === clean ? name : `${one.name}: ${name}`] as const,
    ),
  )
  const contoured = images.some(([key]) => key === choices.contoured) ? choices.contoured : ''
  const lacking = panels.filter(({ name }) => blink.run && !blink.isLoading && !blink.otherOf(name))
  return (
    <section aria-label="Compare" class="compare">
      <div class="row spread">
        <h2>Compare</h2>
        {productIn(clean, 'mask') && (
          <Check label="Outline the mask" value={choices.showsMask} onChange={(showsMask) => choose({ showsMask })} />
        )}
      </div>
      <Choice
        label="Contours of"
        value={contoured}
        options={[['', 'nothing'], ...images]}
        onChange={(contoured) => choose({ contoured })}
      />
      {contoured && (
        <Field label="Levels" value={choices.levels} columns={19} onChange={(levels) => choose({ levels })} />
      )}
      {contoured && <p class="quiet">{legend ?? 'Loading…'}</p>}
      <Choice
        label="Blink with"
        value={blink.run?.id ?? ''}
        options={[['', 'nothing'], ...othersOf(showing, choices)]}
        onChange={(blink) => choose({ blink })}
      />
      {blink.run && (
        <div class="row">
          <Button onClick={blink.swap}>Swap</Button>
          <Check label="By itself" value={blink.isAuto} onChange={blink.setAuto} />
        </div>
      )}
      {lacking.length > 0 && (
        <p class="warning">That run has no {lacking.map(({ name }) => name).join(' or ')} of this clean.</p>
      )}
    </section>
  )
}
