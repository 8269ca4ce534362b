// The page of `recube view`.
import { type JSX, render } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { ImageLayer, PageState, RunDisplay } from '../protocol.ts'
import { post, useAnswer, useServerState } from './api.ts'
import { Choice } from './controls.tsx'
import { Cube } from './cube.tsx'
import { Details } from './details.tsx'
import { duration } from './format.ts'
import { Graph } from './graph.tsx'
import { RunPanel } from './run-panel.tsx'

const statusOf = ({ status, seconds }: PageState): string =>
  ({
    idle: '',
    running: 'Running…',
    failed: 'Failed',
    done: seconds === undefined ? 'Done' : `Done in ${duration(seconds)}`,
  })[status]

function useListener<Heard extends Event>(type: string, listener: (event: Heard) => void): void {
  useEffect(() => {
    addEventListener(type, listener as EventListener)
    return () => removeEventListener(type, listener as EventListener)
  })
}

function Page({ state, isLost }: { state: PageState; isLost: boolean }): JSX.Element {
  const [tab, setTab] = useState<'Image' | 'Graph'>(state.graph ? 'Image' : 'Graph')
  const [theme, setTheme] = useState('system')
  const [problem, setProblem] = useState('')
  const [name, setName] = useState('')
  const [opened, setOpened] = useState<ImageLayer>()
  const [boxId, setBoxId] = useState('')
  const [picked, setRun] = useState('')
  const run = picked || state.runs[0]?.id
  const view = useAnswer<RunDisplay>('run', !state.graph && run ? { id: run } : undefined).answer ?? state
  useEffect(() => {
    document.documentElement.dataset.theme = theme
    document.title = `${state.graph ?? 'cache'} – recube`
  }, [theme, state.graph])
  useListener<CustomEvent<string>>('problem', ({ detail }) => setProblem(detail))
  useListener<KeyboardEvent>('keydown', ({ key, ctrlKey, metaKey, shiftKey, target }) => {
    if (key === 'z' && (ctrlKey || metaKey) && !shiftKey && state.canUndo && !(target instanceof HTMLInputElement))
      post('mask/undo')
  })
  const layers = [...view.layers, ...(opened ? [opened] : [])]
  const usual =
    layers.findLast((one) => one.name.startsWith('image')) ?? (state.status === 'running' ? undefined : layers.at(-1))
  const layer = layers.find((one) => one.name === name) ?? usual
  const box = view.boxes.find(({ id }) => id === boxId)
  const panel = <RunPanel state={state} view={view} run={run} onRun={setRun} />
  const show = (title: string, id: string): void => {
    setOpened({ name: title, id })
    setName(title)
    setTab('Image')
  }
  const trouble = isLost
    ? 'The server has gone. Start recube view again, and open the address that it prints.'
    : state.error
  return (
    <>
      <header>
        <h1>
          recube <span class="quiet">{state.graph}</span>
        </h1>
        <nav class="row">
          {(['Image', 'Graph'] as const).map((one) => (
            <button type="button" key={one} aria-pressed={one === tab} onClick={() => setTab(one)}>
              {one}
            </button>
          ))}
        </nav>
        <output class={`status ${state.status}`} data-serial={state.serial}>
          {statusOf(state)}
        </output>
        <Choice label="Theme" value={theme} options={['system', 'light', 'dark']} onChange={setTheme} />
      </header>
      {trouble && <pre role="alert">{trouble}</pre>}
      {problem && !isLost && (
        <pre role="alert">
          {problem.trim()}{' '}
          <button type="button" onClick={() => setProblem('')}>
            Dismiss
          </button>
        </pre>
      )}
      <div class="body" hidden={tab !== 'Image'}>
        {layer ? (
          <Cube state={state} layers={layers} layer={layer} onLayer={setName}>
            {tab === 'Image' && panel}
          </Cube>
        ) : (
          <>
            <aside>{tab === 'Image' && panel}</aside>
            <main class="quiet">
              {state.status === 'running' ? 'The first image is on its way.' : 'This run has no image.'}
            </main>
          </>
        )}
      </div>
      {tab === 'Graph' && (
        <div class="body">
          <aside>{panel}</aside>
          <main>
            <Graph boxes={view.boxes} chosen={boxId} onChoose={({ id }) => setBoxId(id)} />
          </main>
          {box && (
            <aside>
              <Details key={box.hash ?? box.id} box={box} onView={show} />
            </aside>
          )}
        </div>
      )}
    </>
  )
}

function App(): JSX.Element {
  const { state, isLost } = useServerState()
  return state ? <Page state={state} isLost={isLost} /> : <p>{isLost ? 'The server cannot be reached.' : 'Loading…'}</p>
}

// The cookie has taken the token's place, so it need not stay in the address bar.
history.replaceState(null, '', location.pathname)
render(<App />, document.body)
