// The page of `recube view`. The server's state and the tab's choices decide all that it shows.
import { type JSX, render } from 'preact'
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import { plural } from '../../../system/plural.ts'
import type { PageState, RunDisplay } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import { type Choices, type Choose, FIRST_CHOICES, selectionOf } from './choices.ts'
import { duration } from './format.ts'
import { GraphScreen } from './graph.tsx'
import { HistoryPanel, UndoButton } from './history.tsx'
import { ImageScreen } from './image-screen.tsx'
import { link } from './link.ts'
import type { Showing } from './mark.ts'
import { CachePanel, ParamsPanel, RunPanel } from './run-panels.tsx'
import { Button, Buttons, Choice } from './widgets.tsx'

function Status({ status, seconds, progress, serial }: PageState): JSX.Element {
  const isWaiting = link.outbox.length > 0
  const done = seconds === undefined ? 'Done' : `Done in ${duration(seconds)}`
  const text = { idle: '', running: 'Running…', failed: 'Failed', stopped: 'Stopped', done }[status]
  return (
    <div class="row status-row">
      <output class={`status ${link.lost ? 'lost' : isWaiting ? 'running' : status}`} data-serial={serial}>
        {link.lost ? 'Not connected' : isWaiting ? 'Running…' : text}
      </output>
      {progress.slice(0, 2).map(({ label, done, total }, at) => (
        <label class="quiet" key={`${label} ${at}`}>
          {label} <progress value={done} max={total} /> {done}/{total}
        </label>
      ))}
    </div>
  )
}

/** They lie over the page, so that nothing moves when one comes or goes. */
function Notices({ error }: PageState): JSX.Element {
  const { lost, notice } = link
  useEffect(() => {
    const timer = notice && !notice.isProblem ? setTimeout(() => link.tell(), 5000) : undefined
    return () => clearTimeout(timer)
  }, [notice])
  return (
    <div class="notices">
      {notice && (
        <pre role={notice.isProblem ? 'alert' : 'status'}>
          {notice.text} <Button onClick={() => link.tell()}>Dismiss</Button>
        </pre>
      )}
      {(lost ?? error) && <pre role="alert">{lost ?? error}</pre>}
    </div>
  )
}

function Page({ state }: { state: PageState }): JSX.Element {
  const [choices, setChoices] = useState<Choices>({ ...FIRST_CHOICES, tab: state.graph ? 'Image' : 'Graph' })
  const choose: Choose = (change) => setChoices((old) => ({ ...old, ...change }))
  const [theme, setTheme] = useState('system')
  const run = state.graph ? undefined : (state.runs.find(({ id }) => id === choices.run) ?? state.runs[0])?.id
  const browsed = useAnswer<RunDisplay, { id: string }>('run', run ? { id: run } : undefined)
  const [display, runName] = [browsed.last?.answer ?? state, browsed.last?.question.id ?? state.runName]
  const selection = selectionOf(display, runName, choices)
  const showing: Showing = { ...selection, state, serial: display.serial, isBehind: run !== browsed.last?.question.id }
  link.sight = { clean: selection.clean?.name, frequency: selection.frequency }
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme
    document.title = `${state.graph ?? 'cache'} – recube`
  }, [theme, state.graph])
  const above = state.graph ? <ParamsPanel {...showing} /> : <CachePanel state={state} run={run} choose={choose} />
  const below = (
    <>
      {state.graph && <HistoryPanel {...state} />}
      <RunPanel state={state} display={display} />
    </>
  )
  const screen = { showing, choices, choose, above, below }
  return (
    <>
      <header>
        <h1>
          recube <span class="quiet">{state.graph}</span>
        </h1>
        <Buttons label="Screen" value={choices.tab} options={['Image', 'Graph']} onChange={(tab) => choose({ tab })} />
        {state.graph && (
          <div class="buttons">
            <UndoButton {...state} />
            <Button disabled={state.status === 'running'} onClick={() => link.send({ type: 'run' })}>
              Run again
            </Button>
            <Button disabled={state.status !== 'running'} onClick={() => link.send({ type: 'stop' })}>
              Stop
            </Button>
          </div>
        )}
        <Status {...state} />
        {display.warnings.length > 0 && (
          <Button class="warning" onClick={() => document.querySelector('.this-run')?.scrollIntoView()}>
            {plural(display.warnings.length, 'warning')}
          </Button>
        )}
        <Choice label="Theme" value={theme} options={['system', 'light', 'dark']} onChange={setTheme} />
      </header>
      {choices.tab === 'Image' ? (
        <ImageScreen {...screen} />
      ) : (
        <GraphScreen {...screen} boxes={display.boxes} runName={runName} />
      )}
      <Notices {...state} />
    </>
  )
}

// The cookie has taken the token's place, so it need not stay in the address bar.
history.replaceState(null, '', location.pathname)
void link.listen(() =>
  render(link.state ? <Page state={link.state} /> : <p>{link.lost ?? 'Loading…'}</p>, document.body),
)
