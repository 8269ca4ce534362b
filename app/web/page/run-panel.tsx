// The params, the progress of the run, and what it had to say.
import type { JSX } from 'preact'
import type { PageState, RunDisplay } from '../protocol.ts'
import { post, showError } from './api.ts'
import { Choice, Field } from './controls.tsx'
import { formatTime } from './format.ts'

function Params({ params, command }: PageState): JSX.Element {
  return (
    <section>
      <h2>Parameters</h2>
      {params.length === 0 && (
        <p class="quiet">
          Write <code>param('threshold', '5mJy')</code> in the graph for a field here.
        </p>
      )}
      {params.map(({ name, value, default: usual }) => (
        <div class="param" key={name}>
          <Field label={name} value={value} onChange={(text) => post('set', { set: { [name]: text } })} />
          <button
            type="button"
            aria-label={`Reset ${name}`}
            title={`Back to ${usual}`}
            disabled={value === usual}
            onClick={() => post('set', { set: { [name]: usual } })}
          >
            ↺
          </button>
        </div>
      ))}
      <code class="command">{command}</code>
      <div class="row">
        <button type="button" onClick={() => navigator.clipboard.writeText(command).catch(showError)}>
          Copy
        </button>
        <button type="button" onClick={() => post('set', { set: {} })}>
          Run again
        </button>
      </div>
    </section>
  )
}

interface RunPanelProps {
  readonly state: PageState
  readonly view: RunDisplay
  /** The run that is browsed, where there is no graph. */
  readonly run: string
  onRun(id: string): void
}

export function RunPanel({ state, view, run, onRun }: RunPanelProps): JSX.Element {
  const runs = state.runs.map(
    ({ id, started, label, status }) =>
      [id, `${formatTime(started)} ${label}${status === 'done' ? '' : ` (${status})`}`] as const,
  )
  return (
    <>
      {state.graph ? (
        <Params {...state} />
      ) : (
        <section>
          <h2>Cache</h2>
          <code class="command">{state.cache}</code>
          {runs.length > 0 ? (
            <Choice label="Run" value={run} options={runs} onChange={onRun} />
          ) : (
            <p>It holds no runs.</p>
          )}
        </section>
      )}
      <section>
        <h2>{state.status === 'running' ? 'Running' : 'This run'}</h2>
        {state.progress.map(({ label, done, total }, at) => (
          <label class="progress" key={`${label} ${at}`}>
            <span>
              {label} {done}/{total}
            </span>
            <progress value={done} max={total} />
          </label>
        ))}
        {view.why && <p class="why">{view.why}</p>}
        {view.warnings.map((text) => (
          <p class="warning" key={text}>
            {text}
          </p>
        ))}
      </section>
    </>
  )
}
