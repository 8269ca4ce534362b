// How quickly the server of `recube view` has a picture ready.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { ChannelAxis, CommandAnswer, PageState, Scene } from '../app/web/protocol.ts'
import { WHOLE } from '../app/web/viewport.ts'
import { median } from '../src/lists.ts'
import { DATA, dataSet, ROOT } from './inputs.ts'
import { atMost, note } from './table.ts'

interface Server {
  ask<Answer>(route: string, given?: object, method?: string): Promise<Answer>
  /** Waits for a state, as the page does. */
  until(isReached: (state: PageState) => boolean): Promise<PageState>
}

/** Time for the process of the next run to start, as it would while the user looks at the picture. */
const PAUSE_MILLISECONDS = 2000

const imagesIn = ({ cleans }: PageState) => cleans.at(-1)?.products[0]?.images ?? []
const isDone = ({ status }: PageState): boolean => status === 'done'
const graphAt = (path: string): string => readFileSync(join(ROOT, path), 'utf8')

async function withView(
  graph: string,
  settings: readonly string[],
  use: (server: Server) => Promise<void>,
): Promise<void> {
  const folder = join(DATA, 'bench-view')
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'graph.ts'), graph)
  const words = ['view', 'graph.ts', '--port', '0', '--cache', 'cache', ...settings.flatMap((one) => ['--set', one])]
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli.js'), ...words], { cwd: folder })
  const { origin, search } = new URL(String((await once(child.stdout, 'data'))[0]).trim())
  const ask: Server['ask'] = async (route, given = {}, method = 'GET') => {
    const response = await fetch(`${origin}/api/${route}${search}&q=${encodeURIComponent(JSON.stringify(given))}`, {
      method,
    })
    if (!response.ok) throw new Error(await response.text())
    return response.json()
  }
  const until: Server['until'] = async (isReached) => {
    for (let state = await ask<PageState>('state'); ; ) {
      if (state.error) throw new Error(state.error)
      if (isReached(state)) return state
      state = (await ask<PageState | null>('state', { since: state.version })) ?? state
    }
  }
  try {
    await use({ ask, until })
  } finally {
    child.kill('SIGINT')
    await once(child, 'close')
    rmSync(folder, { recursive: true, force: true })
  }
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now()
  await work()
  return (performance.now() - start) / 1000
}

const picture = ({ ask }: Server, id: string, frequency: number): Promise<Scene> =>
  ask('scene', {
    clean: '',
    panels: [{ product: '', ids: [id], stretch: 'linear', range: [0, 1] }],
    frequency,
    view: WHOLE,
    size: [820, 500],
  })

/** The seconds from a new threshold to the picture of one channel, and to the end of the run. */
async function tweak(server: Server, channel: number, value: string): Promise<[shown: number, whole: number]> {
  const [{ id }] = imagesIn(await server.until(isDone))
  const { frequency } = (await server.ask<ChannelAxis>('axis', { id })).channels[channel]
  await sleep(PAUSE_MILLISECONDS)
  const shown = await seconds(async () => {
    const request = { id: value, command: { type: 'set', name: 'threshold', value }, sight: { frequency } }
    const { serial } = (await server.ask<CommandAnswer>('command', request, 'POST')).state
    await picture(server, imagesIn(await server.until((state) => imagesIn(state)[0].run === serial))[0].id, frequency)
  })
  const whole = shown + (await seconds(() => server.until(isDone)))
  note(
    `threshold ${value}: channel ${channel} after ${shown.toFixed(2)} s, and the run's end after ${whole.toFixed(2)} s`,
  )
  return [shown, whole]
}

export async function viewTweak(): Promise<void> {
  await withView(graphAt('examples/disk.ts'), [], async (server) => {
    const shown: number[] = []
    for (const level of [12, 10, 8, 14, 7]) shown.push((await tweak(server, 35, `${level}mJy`))[0])
    atMost('seconds to the new picture of examples/disk.ts, the median', median(shown), 0.3)
  })
}

export async function viewFirstPlane(): Promise<void> {
  const settings = [`vis=${dataSet('long')}`, 'start=-30km/s', 'width=0.35km/s', 'nchan=200']
  await withView(graphAt('bench/graphs/disk.ts'), settings, async (server) => {
    const [shown, whole] = await tweak(server, 95, '1mJy')
    atMost('of the run until the picture, with 200 planes', shown / whole, 0.1)
  })
}

const LARGE_CUBE = `import { simulate, tclean } from 'recube'
const vis = simulate({ nchan: 500, scans: 10 })
export default [tclean(vis, { specmode: 'cube', imsize: 2048, cell: '0.02arcsec', restfreq: '230.538GHz' }).dirty]`

export async function view(): Promise<void> {
  await withView(graphAt('bench/graphs/cube.ts'), [`vis=${dataSet('line')}`], async (server) => {
    for (const level of ['3mJy', '4mJy', '6mJy'])
      atMost('seconds to the new picture', (await tweak(server, 100, level))[0], 1)
  })
  await withView(LARGE_CUBE, [], async (server) => {
    const [{ id }] = imagesIn(await server.until(isDone))
    const channels = (await server.ask<ChannelAxis>('axis', { id })).channels.slice(200, 240)
    await sleep(PAUSE_MILLISECONDS)
    const stepping = await seconds(async () => {
      for (const { frequency } of channels) await picture(server, id, frequency)
    })
    note(`2048 x 2048 x 500: ${Math.round((1000 * stepping) / channels.length)} ms for each new channel`)
    note(
      `a spectrum: ${(await seconds(() => server.ask('spectrum', { id, grid: id, pixel: [1000, 1030] }))).toFixed(2)} s`,
    )
    note(`the first colour range: ${(await seconds(() => server.ask('survey', { id, diverges: false }))).toFixed(2)} s`)
  })
}
