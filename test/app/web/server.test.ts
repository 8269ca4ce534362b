import { readFileSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { isRunning } from '../../../system/process.ts'
import { recube, writeFiles } from '../cli/command.ts'
import { graphWith, layerOf, stageOf, viewOf } from './support.ts'

const OWN = '#CRTFv0\r\n# mine\r\nbox[[30pix, 30pix], [50pix, 50pix]], range=[8chan, 9chan]\r\n'

describe('the server', () => {
  let [view, state] = []
  beforeAll(async () => {
    view = await viewOf(graphWith("mask: 'clean.crtf'"), { 'clean.crtf': OWN, 'other.crtf': OWN })
    state = await view.settled()
  })
  const statusOf = (path, headers = {}, method = 'GET') =>
    new Promise((resolve) =>
      request(view.origin, { path, headers, method }, (got) => resolve(got.resume().statusCode)).end(),
    )
  const withToken = (path) => `${path}${new URL(view.url).search}`

  test('answers nothing without the token, or to another host or origin', async () => {
    for (const path of ['/', '/page.js', '/api/state', '/nothing', '/?token=', '/?token=0'])
      expect(await statusOf(path)).toBe(403)
    expect(await statusOf('/api/set', {}, 'POST')).toBe(403)
    expect(await statusOf(withToken('/'), { host: 'example.org' })).toBe(403)
    expect(await statusOf(withToken('/api/state'), { origin: 'http://127.0.0.1:1' })).toBe(403)
    expect(await statusOf(withToken('/'), { host: 'localhost:9', origin: 'http://localhost:9' })).toBe(200)
    const [cookie] = (await fetch(view.url)).headers.get('set-cookie').split(';')
    expect(await statusOf('/api/state', { cookie })).toBe(200)
    expect(await statusOf('/api/state', { cookie, 'sec-fetch-site': 'same-site' })).toBe(403)
  })

  test('serves and writes no other file', async () => {
    for (const path of ['/co.ts', '/../package.json', '/cli.js']) expect(await statusOf(withToken(path))).toBe(404)
    expect((await view.ask('download', { hash: '../co.ts', format: 'json' })).status).toBe(400)
    const shape = {
      kind: 'box',
      points: [
        [1, 1],
        [9, 9],
      ],
      excluded: false,
    }
    const refusal = await view.ask('mask/add', { file: 'other.crtf', id: layerOf(state, 'image'), shape }, 'POST')
    expect(await refusal.text()).toBe('The graph has no mask file named other.crtf.\n')
    expect(readFileSync(join(view.folder, 'other.crtf'), 'utf8')).toBe(OWN)
  })

  test('gives the pixels of the FITS file, and no more of them than are asked for', async () => {
    const id = layerOf(state, 'image')
    expect(state.layers.map(({ name }) => name).sort()).toEqual([
      'PSF',
      'image',
      'mask',
      'model',
      'moment 0',
      'moment 8',
      'residual',
    ])
    const file = readFileSync(join(view.folder, 'cube.fits'))
    const start = 2880 * Math.ceil((file.indexOf(`END${' '.repeat(77)}`) + 80) / 2880)
    const pixel = (x, y, channel) => file.readFloatBE(start + 4 * (6400 * channel + 80 * y + x))
    expect((await view.get('spectrum', { id, x: 44, y: 37 })).values).toEqual(
      Array.from({ length: 20 }, (_, at) => pixel(44, 37, at)),
    )
    const window = { x: 40, y: 36, nx: 3, ny: 2, step: 2 }
    const tile = await view.ask('tile', { id, grid: id, channel: 9, window, stretch: 'linear', range: [0, 1] })
    const levels = new Uint8Array(await tile.arrayBuffer())
    const mean = (pixel(44, 36, 9) + pixel(45, 36, 9) + pixel(44, 37, 9) + pixel(45, 37, 9)) / 4
    expect([levels.length, levels[2]]).toEqual([6, Math.round(254 * mean)])
  })

  test("keeps the user's own lines in a mask file, and undoes nothing over an edit", async () => {
    const [path, id] = [join(view.folder, 'clean.crtf'), layerOf(state, 'image')]
    const shape = {
      kind: 'box',
      points: [
        [44.5, 44.5],
        [35.5, 35.5],
      ],
      channels: [9, 11],
      excluded: true,
    }
    const cut = await view.change('mask/add', { file: 'clean.crtf', id, shape })
    expect(readFileSync(path, 'utf8').startsWith(`${OWN}-box[[`)).toBe(true)
    const maskAt = async (x) => (await view.get('spectrum', { id: layerOf(cut, 'mask'), x, y: 40 })).values.slice(8, 10)
    expect([await maskAt(35), await maskAt(36), await maskAt(44), await maskAt(45)]).toEqual([
      [1, 1],
      [1, 0],
      [1, 0],
      [1, 1],
    ])
    writeFileSync(path, `${OWN}# later\r\n`)
    expect(await (await view.ask('mask/undo', {}, 'POST')).text()).toMatch(/edited elsewhere/)
    expect(readFileSync(path, 'utf8')).toBe(`${OWN}# later\r\n`)
  })

  test('drops the run that a change overtakes, and lays an earlier run on the new pixels', async () => {
    await view.ask('set', { set: { imsize: '2000' } }, 'POST')
    const last = await view.change('set', { set: { imsize: '60', fitspw: '0:0~20;75~95' } })
    expect(last.runs.map(({ label }) => label).filter((label) => label.includes('2000'))).toEqual([])
    expect([last.status, stageOf(last, 'psf').computed]).toEqual(['done', 20])
    expect(last.command).toBe("recube run co.ts --set 'fitspw=0:0~20;75~95' --set imsize=60")
    const [id, grid] = [layerOf(state, 'image'), layerOf(last, 'image')]
    const old = await view.get('reading', { id, grid: id, channel: 9, x: 43, y: 38 })
    expect(await view.get('reading', { id, grid, channel: 9, x: 33, y: 28 })).toEqual(old)
  })

  test.each([
    [['missing.ts'], 2, /missing\.ts does not exist/],
    [[], 2, /There is no cache/],
    [['--port', 'http'], 2, /--port is 'http'/],
    [['--set', 'a=1'], 2, /--set needs a graph file/],
  ])('refuses to start with %j', async (words, status, message) => {
    expect(await recube(writeFiles({}), ['view', ...words])).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    })
  })

  test('says so if the port is in use', async () => {
    const { stderr } = await recube(view.folder, ['view', '--port', new URL(view.url).port])
    expect(stderr).toMatch(/is in use\. Choose another with --port/)
  })
})

test.runIf(process.platform === 'linux')(
  'no process outlives the command, even if its terminal is closed',
  async () => {
    const view = await viewOf('await new Promise((resolve) => setTimeout(resolve, 1e6))')
    const { pid } = view.child
    const runners = await vi.waitUntil(() => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g))
    await view.get('state')
    view.child.kill('SIGHUP')
    await view.closed
    expect(runners.map(Number).filter(isRunning)).toEqual([])
  },
)
