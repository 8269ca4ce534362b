// Starts `recube view`, and a browser on it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { writeWhole } from '../../../system/draft.ts'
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

export const TINY_SKY = { antennas: 10, scans: 4, nchan: 24, width: '1.6km/s', continuum: '100mJy' }
export const TINY_IMAGE = { imsize: 32, cell: '0.3arcsec', niter: 5000 }
export const TINY_CUBE = {
  ...TINY_IMAGE,
  specmode: 'cube',
  restfreq: '230.538GHz',
  start: '0km/s',
  width: '2km/s',
  nchan: 6,
}

/** A cube and a continuum, each with a mask file and a threshold of its own. */
export const TWO_CLEANS = `
import { exportfits, param, simulate, tclean } from 'recube'
const vis = simulate(${JSON.stringify(TINY_SKY)})
const continuum = tclean(vis, { ...${JSON.stringify(TINY_IMAGE)}, mask: 'continuum.crtf', threshold: param('floor', '60mJy') })
const line = tclean(vis, { ...${JSON.stringify(TINY_CUBE)}, name: 'line', mask: 'line.crtf', threshold: param('threshold', '200mJy') })
export default [
  exportfits(continuum.image, { fitsimage: 'continuum.fits' }),
  ...['image', 'residual', 'psf'].map((name) => exportfits(line[name], { fitsimage: name + '.fits' })),
]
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
  const get = async (route, given, method) => {
    const response = await ask(route, given, method)
    if (!response.ok) throw new Error(await response.text())
    return response.json()
  }
  const until = async (isReached) => {
    let state = await get('state')
    const hasNews = async () => {
      state = (await get('state', { since: state.version })) ?? state
      return isReached(state)
    }
    if (!isReached(state)) await vi.waitUntil(hasNews, { timeout: 90_000, interval: 20 })
    return state
  }
  /** The state once the run numbered `serial`, or a later one, has ended. */
  const settled = (serial = 1) => until((state) => state.serial >= serial && state.status !== 'running')
  const send = (command, more) => get('command', { id: crypto.randomUUID(), command, ...more }, 'POST')
  const change = async (command, more) => {
    const { state, refusal } = await send(command, more)
    if (refusal) throw new Error(refusal)
    return settled(state.serial)
  }
  const read = (name) => readFileSync(join(folder, name), 'utf8')
  /** Saves a file as an editor would, and waits until the server has started a run for it. */
  const save = async (name, text) => {
    const { serial } = await get('state')
    writeWhole(join(folder, name), text)
    return (await until((state) => state.serial > serial)).serial
  }
  const stop = () => child.kill('SIGINT') && closed
  afterFile(stop)
  return { child, closed, folder, url, origin, ask, get, until, settled, send, change, read, save, stop }
}

export const viewOf = (graph, files = {}) =>
  startView(writeFiles({ 'co.ts': graph, ...files }), 'co.ts', '--threads', '1')

/** The id of a product's newest image. By default, of the last clean. */
export const imageOf = ({ cleans }, product, clean = cleans.at(-1).name) =>
  cleans.find(({ name }) => name === clean).products.find(({ name }) => name === product).images[0].id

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

/** A tab on `url`, with what a user does in it. `act` waits for the run that its action starts, and for the picture. */
export async function openTab(context, view, url = view.url) {
  const page = await context.newPage()
  page.setDefaultTimeout(60_000)
  const [faults, hosts] = [[], new Set()]
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('request', (request) => hosts.add(new URL(request.url()).origin))
  await page.goto(url)
  const canvas = page.locator('figure canvas').first()
  const field = (name) => page.getByLabel(name, { exact: true })
  const calm = () =>
    page.waitForFunction(() => !document.querySelector('[data-mark=loading], .status:is(.running, .lost)'))
  const act = async (action) => {
    const { serial } = await view.get('state')
    await action()
    const state = await view.settled(serial + 1)
    await page.locator(`.status[data-serial="${state.serial}"]`).waitFor()
    await calm()
    return state
  }
  const type = async (name, value) => {
    await field(name).fill(value)
    await field(name).press('Enter')
  }
  /** From and to fractions of an element's sides. */
  const drag = async (where, from, to) => {
    const { x, y, width, height } = await where.boundingBox()
    await page.mouse.move(x + from[0] * width, y + from[1] * height)
    await page.mouse.down()
    await page.mouse.move(x + to[0] * width, y + to[1] * height)
    await page.mouse.up()
  }
  const press = (name) => page.getByRole('button', { name, exact: true }).click()
  const pick = (name, value) => field(name).selectOption(value)
  const shown = () => canvas.getAttribute('data-image')
  return { page, canvas, field, calm, act, type, drag, press, pick, shown, faults, hosts }
}

/** The tabs of one context share six connections, as those of one browser do. */
export async function newContext(browser) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, reducedMotion: 'reduce' })
  // A page that was left open would go on drawing.
  onTestFinished(() => context.close())
  return context
}
