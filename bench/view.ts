// How quickly the server of `recube view` has a picture ready.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { PageState } from '../app/web/protocol.ts'
import { DATA, dataSet, ROOT } from './inputs.ts'
import { atMost, note } from './table.ts'

interface Server {
  ask(route: string, given?: object, method?: string): Promise<Response>
  /** Waits for a state, and gives its restored image. */
  until(isReached: (state: PageState) => boolean): Promise<string>
}

const imageIn = ({ layers }: PageState) => layers.find(({ name }) => name === 'image')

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
    return response
  }
  const until: Server['until'] = async (isReached) => {
    for (; ; await sleep(25)) {
      const state = (await (await ask('state')).json()) as PageState
      if (state.error) throw new Error(state.error)
      if (isReached(state)) return imageIn(state)?.id ?? ''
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

const isDone = ({ status }: PageState): boolean => status === 'done'

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now()
  await work()
  return (performance.now() - start) / 1000
}

const tile = async ({ ask }: Server, id: string, channel: number, side: number, step: number): Promise<number> => {
  const window = { x: 0, y: 0, nx: side / step, ny: side / step, step }
  return (await (await ask('tile', { id, grid: id, channel, window, stretch: 'linear', range: [0, 1] })).arrayBuffer())
    .byteLength
}

const LARGE_CUBE = `import { simulate, tclean } from 'recube'
const vis = simulate({ nchan: 500, scans: 10 })
export default [tclean(vis, { specmode: 'cube', imsize: 2048, cell: '0.02arcsec', restfreq: '230.538GHz' }).dirty]`

export async function view(): Promise<void> {
  await withView(
    readFileSync(join(ROOT, 'bench/graphs/cube.ts'), 'utf8'),
    [`vis=${dataSet('line')}`],
    async (server) => {
      for (const threshold of ['3mJy', '4mJy', '6mJy']) {
        const before = await server.until(isDone)
        await sleep(2000)
        const shown = await seconds(async () => {
          await server.ask('set', { set: { threshold } }, 'POST')
          await tile(server, await server.until((state) => imageIn(state)?.id !== before), 100, 320, 1)
        })
        note(
          `threshold ${threshold}: the run ends ${(await seconds(() => server.until(isDone))).toFixed(2)} s after the picture`,
        )
        atMost('seconds to the new picture', shown, 1)
      }
    },
  )
  await withView(LARGE_CUBE, [], async (server) => {
    await server.until(isDone)
    const [{ id }] = ((await (await server.ask('state')).json()) as PageState).layers
    await sleep(2000)
    const channels = Array.from({ length: 40 }, (_, at) => 200 + at)
    const stepping = await seconds(async () => {
      for (const channel of channels) await tile(server, id, channel, 2048, 4)
    })
    note(
      `2048 x 2048 x 500: ${Math.round((1000 * stepping) / channels.length)} ms and ${await tile(server, id, 0, 2048, 4)} bytes for each new channel`,
    )
    note(`a spectrum: ${(await seconds(() => server.ask('spectrum', { id, x: 1000, y: 1030 }))).toFixed(2)} s`)
    note(`the first colour range: ${(await seconds(() => server.ask('survey', { id, diverges: false }))).toFixed(2)} s`)
  })
}
