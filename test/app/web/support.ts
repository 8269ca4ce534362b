// Starts `recube view`, and a browser on it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { vi } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { afterFile } from '../../support/after-file.ts'
import { writeFiles } from '../cli/command.ts'

export const graphWith = (more = '') => `
import { exportfits, immoments, param, simulate, tclean, uvcontsub } from 'recube'
const line = uvcontsub(simulate({ antennas: 14, scans: 8 }), { fitspw: param('fitspw', '0:0~24;71~95'), fitorder: 1 })
const cube = tclean(line, {
  specmode: 'cube', restfreq: '230.538GHz', start: '-7km/s', width: '1.2km/s', nchan: 20,
  imsize: param('imsize', 80), cell: '0.15arcsec', niter: 5000, threshold: param('threshold', '80mJy'), ${more}
})
export default [exportfits(cube.image, { fitsimage: 'cube.fits' })]
`

export async function startView(folder, ...words) {
  const child = spawn(process.execPath, [packageFile('dist', 'cli.js'), 'view', '--port', '0', ...words], {
    cwd: folder,
    env: { ...process.env, RECUBE_CACHE: '' },
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  const closed = once(child, 'close')
  const url = String((await once(child.stdout, 'data'))[0]).trim()
  const { origin, searchParams } = new URL(url)
  const ask = (route, given = {}, method = 'GET') =>
    fetch(`${origin}/api/${route}?token=${searchParams.get('token')}&q=${encodeURIComponent(JSON.stringify(given))}`, {
      method,
    })
  const get = async (route, given) => (await ask(route, given)).json()
  /** The state once the run numbered `serial`, or a later one, has ended. */
  const settled = async (serial = 1) => {
    const hasEnded = (state) => state.serial >= serial && state.status !== 'running'
    await vi.waitUntil(async () => hasEnded(await get('state')), { timeout: 60_000 })
    return get('state')
  }
  const change = async (route, given) => settled((await (await ask(route, given, 'POST')).json()).serial)
  const server = {
    child,
    closed,
    folder,
    url,
    origin,
    ask,
    get,
    settled,
    change,
    stop: () => child.kill('SIGINT') && closed,
  }
  afterFile(server.stop)
  return server
}

export const viewOf = (graph, files = {}) => startView(writeFiles({ 'co.ts': graph, ...files }), 'co.ts')

export const layerOf = (state, name) => state.layers.find((layer) => layer.name === name).id

export const stageOf = (state, name) => state.boxes.flatMap(({ stages }) => stages).find((stage) => stage.name === name)

/** `RECUBE_BROWSER`, or else a Chromium on the path. */
export const BROWSER =
  process.env.RECUBE_BROWSER ||
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync)

export async function launchBrowser() {
  const { chromium } = await import('playwright-core')
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ]
  return chromium.launch({ executablePath: BROWSER, args })
}
