// The params, the choice of a run where there is no graph, and what a run had to say.
import type { JSX } from 'preact'
import type { PageState, ParamRow, RunDisplay } from '../protocol.ts'
import type { Choose } from './choices.ts'
import { runOptions } from './format.ts'
import { link } from './link.ts'
import type { Showing } from './mark.ts'
import { Button, Choice, Field } from './widgets.tsx'

export function CopyButton({ text, children }: { text: string; children: string }): JSX.Element {
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(text).then(
      () => link.tell(`Copied: ${text}`, false),
      () => link.tell(`The browser would not copy it: ${text}`),
    )
  return (
    <Button title={text} onClick={copy}>
      {children}
    </Button>
  )
}

function Param({ name, value: known, default: usual }: ParamRow): JSX.Element {
  const sent = link.outbox.flatMap(({ command }) =>
    command.type === 'set' && command.name === name ? command.value : [],
  )
  const value = sent.at(-1) ?? known
  const set = (value: string): void => link.send({ type: 'set', name, value })
  return (
    <div class="param">
      <Field label={name} value={value} columns={17} onChange={set} />
      <Button
        aria-label={`Reset ${name}`}
        title={`Back to ${usual}`}
        disabled={value === usual}
        onClick={() => set(usual)}
      >
        ↺
      </Button>
    </div>
  )
}

/** Those of the clean on show are in sight, and the others are folded away. */
export function ParamsPanel({ state: { params, command, graph }, clean, cleans }: Showing): JSX.Element {
  const isOwn = ({ name }: ParamRow): boolean => cleans.length < 2 || !!clean?.params.includes(name)
  const others = params.filter((param) => !isOwn(param))
  const rows = (some: readonly ParamRow[]): JSX.Element[] => some.map((param) => <Param key={param.name} {...param} />)
  return (
    <section aria-label="Parameters">
      <h2>
        Parameters <span class="quiet">{cleans.length > 1 && clean?.name}</span>
      </h2>
      {params.length === 0 && (
        <p class="quiet">
          Write <code>param('threshold', '5mJy')</code> in the graph for a field here.
        </p>
      )}
      {rows(params.filter(isOwn))}
      {others.length > 0 && (
        <details>
          <summary>Other parameters: {others.length}</summary>
          <section>{rows(others)}</section>
        </details>
      )}
      {command && (
        <div class="row">
          <Button
            title={`Make these values the defaults in ${graph}`}
            disabled={params.every(({ value, default: usual }) => value === usual)}
            onClick={() => link.send({ type: 'save' }, `Saved to ${graph}.`)}
          >
            Save to graph
          </Button>
          <CopyButton text={command}>Copy command</CopyButton>
        </div>
      )}
    </section>
  )
}

export function CachePanel({ state, run, choose }: { state: PageState; run?: string; choose: Choose }): JSX.Element {
  return (
    <section>
      <h2>Cache</h2>
      <code class="command">{state.cache}</code>
      {run ? (
        <Choice label="Run" value={run} options={runOptions(state.runs)} onChange={(run) => choose({ run })} />
      ) : (
        <p>It holds no runs.</p>
      )}
    </section>
  )
}

export function RunPanel({ state, display }: { state: PageState; display: RunDisplay }): JSX.Element {
  return (
    <section class="this-run">
      <h2>This run</h2>
      {display.why && <p class="why">{display.why}</p>}
      {display.warnings.map((text) => (
        <p class="warning" key={text}>
          {text}
        </p>
      ))}
      {state.command && <code class="command">{state.command}</code>}
    </section>
  )
}
