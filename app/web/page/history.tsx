// The undo history of parameters, masks and saves, which all tabs share.
import type { JSX } from 'preact'
import { useLayoutEffect } from 'preact/hooks'
import type { ChangeRow, PageState } from '../protocol.ts'
import { link } from './link.ts'
import { Button } from './widgets.tsx'

function toggle({ id, text, isUndone }: ChangeRow): void {
  link.send({ type: isUndone ? 'redo' : 'undo', change: id }, `${isUndone ? 'Redone' : 'Undone'}: ${text}`)
}

/** It takes back the latest change that stands, passing over any that has been refused. Ctrl-Z does the same. */
export function UndoButton({ changes }: PageState): JSX.Element {
  const isSent = (id: string): boolean =>
    link.outbox.some(({ command }) => 'change' in command && command.change === id)
  // A change that is on its way is not listed yet, and the one before it is not what is meant.
  const isSettled = link.outbox.every(({ command }) => 'change' in command)
  const next = isSettled ? changes.find(({ id, isUndone, refusal }) => !isUndone && !refusal && !isSent(id)) : undefined
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const { key, ctrlKey, metaKey, shiftKey, target } = event
      if (key !== 'z' || !(ctrlKey || metaKey) || shiftKey || (target as Element).hasAttribute('data-typing')) return
      event.preventDefault()
      if (next) toggle(next)
    }
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  })
  return (
    <Button disabled={!next} title={next?.text} onClick={() => next && toggle(next)}>
      Undo
    </Button>
  )
}

export function HistoryPanel({ changes }: PageState): JSX.Element {
  return (
    <section aria-label="History">
      <h2>History</h2>
      {changes.length === 0 && <p class="quiet">Nothing has been changed.</p>}
      <ul class="list">
        {changes.map((change) => (
          <li key={change.id} title={change.refusal} class={change.refusal && 'warning'}>
            {change.isUndone ? <s class="quiet">{change.text}</s> : <span>{change.text}</span>}
            <Button aria-label={`${change.isUndone ? 'Redo' : 'Undo'} ${change.text}`} onClick={() => toggle(change)}>
              {change.isUndone ? '↷' : '↶'}
            </Button>
          </li>
        ))}
      </ul>
    </section>
  )
}
