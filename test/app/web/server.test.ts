import { readFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { imstat, readImage, run, specflux } from '../../../app/library.ts'
import { withoutEdit } from '../../../app/web/server/user-file.ts'
import { WHOLE } from '../../../app/web/viewport.ts'
import { isRunning } from '../../../system/process.ts'
import { readFits } from '../../support/fits.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { recube, writeFiles } from '../cli/command.ts'
import { graphWith, imageOf, stageOf, startView, TWO_CLEANS, viewOf } from './support.ts'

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
    expect(await statusOf('/api/command', {}, 'POST')).toBe(403)
    expect(await statusOf(withToken('/'), { host: 'example.org' })).toBe(403)
    expect(await statusOf(withToken('/api/state'), { origin: 'http://127.0.0.1:1' })).toBe(403)
    expect(await statusOf(withToken('/'), { host: 'localhost:9', origin: 'http://localhost:9' })).toBe(200)
    const [cookie] = (await fetch(view.url)).headers.get('set-cookie').split(';')
    expect(await statusOf('/api/state', { cookie })).toBe(200)
    expect(await statusOf('/api/state', { cookie, 'sec-fetch-site': 'same-site' })).toBe(403)
  })

  const box = (from, to, more) => ({
    kind: 'box',
    points: [
      [from, from],
      [to, to],
    ],
    excluded: false,
    ...more,
  })
  const draw = (shape, file = 'clean.crtf') => ({
    type: 'draw',
    file,
    grid: imageOf(state, 'image'),
    cube: imageOf(state, 'image'),
    shape,
  })
  const set = (name, value) => ({ type: 'set', name, value })
  const spectrumAt = async (id, x, y) => (await view.get('spectrum', { id, grid: id, pixel: [x, y] })).values
  const frequencyOf = async (channel) =>
    (await view.get('axis', { id: imageOf(state, 'image') })).channels[channel].frequency
  const sceneOf = async (id, channel, more) => {
    const panels = [{ product: 'image', ids: [id], stretch: 'linear', range: [0, 1] }]
    return view.get('scene', {
      clean: '',
      panels,
      frequency: await frequencyOf(channel),
      view: WHOLE,
      size: [400, 400],
      ...more,
    })
  }

  test('serves and writes no other file', async () => {
    for (const path of ['/co.ts', '/../package.json', '/cli.js']) expect(await statusOf(withToken(path))).toBe(404)
    expect((await view.ask('prepare', { hash: '../co.ts', name: 'a.json' })).status).toBe(400)
    expect((await view.ask('download', { ticket: '../co.ts' })).status).toBe(400)
    expect((await view.send(draw(box(1, 9), 'other.crtf'))).refusal).toBe(
      'The graph has no mask file named other.crtf.',
    )
    expect(view.read('other.crtf')).toBe(OWN)
  })

  test('gives the pixels of the FITS file, and no more of them than can be seen', async () => {
    const [id, { pixels }] = [imageOf(state, 'image'), readFits(join(view.folder, 'cube.fits'))]
    const pixel = (x, y, channel) => pixels[6400 * channel + 80 * y + x]
    expect(await spectrumAt(id, 44, 37)).toEqual(Array.from({ length: 20 }, (_, at) => pixel(44, 37, at)))
    const [{ levels, channel }] = (await sceneOf(id, 9, { size: [40, 40] })).panels
    const [blocks, mean] = [
      Buffer.from(levels, 'base64'),
      (pixel(44, 36, 9) + pixel(45, 36, 9) + pixel(44, 37, 9) + pixel(45, 37, 9)) / 4,
    ]
    expect([blocks.length, blocks[18 * 40 + 22], channel.index]).toEqual([1600, Math.round(254 * mean), 9])
  })

  test('measures a region as imstat and specflux do, and puts ticks and contours in their places', async () => {
    const id = imageOf(state, 'image')
    const crtf = await view.get('crtf', { grid: id, shape: { ...box(28.2, 51.7), kind: 'ellipse' } })
    const cube = readImage('cube.fits')
    const { values } = await run([imstat(cube, { region: crtf, chans: '9' }), specflux(cube, { region: crtf })], {
      folder: view.folder,
      cache: scratchFolder(),
      threads: 1,
    })
    const [{ npts, mean, sigma, rms, min, max }, { value }] = values
    const contours = { product: 'image', ids: [id], levels: '50%' }
    const zoomed = { centre: [0.55, 0.45], zoom: 2 }
    const scene = await sceneOf(id, 9, { measured: crtf, contours, mask: [imageOf(state, 'mask')], view: zoomed })
    const near = (expected) => expect.closeTo(expected, 5)
    expect(scene.panels[0].statistics).toEqual({
      count: npts,
      mean: near(mean),
      sigma: near(sigma),
      rms: near(rms),
      min,
      max,
      flux: { value: near(value[9]), unit: 'Jy' },
    })
    expect(await view.get('region-spectrum', { id, crtf })).toEqual({ values: value.map(near), unit: 'Jy' })

    const pointsOf = (style) => scene.lines.filter((line) => line.style === style).flatMap(({ points }) => points)
    const edge = pointsOf('mask').flat()
    expect([Math.min(...edge), Math.max(...edge)]).toEqual([29.5, 50.5])
    const plane = readFits(join(view.folder, 'cube.fits')).pixels.slice(9 * 6400, 10 * 6400)
    const between = ([x, y]) => {
      const [left, low] = [Math.floor(x), Math.floor(y)]
      const row = (at) => (left + 1 - x) * plane[80 * at + left] + (x - left) * plane[80 * at + left + 1]
      return (low + 1 - y) * row(low) + (y - low) * row(low + 1)
    }
    expect(pointsOf('contour').length).toBeGreaterThan(10)
    for (const point of pointsOf('contour')) expect(between(point) / max).toBeCloseTo(0.5, 2)
    // The centre, pixel 40, is at -34 degrees 42 minutes 17.x seconds, and a pixel is 0.15 arcsec.
    const { position } = await view.get('reading', { ids: [id], grid: id, frequency: 0, pixel: [40, 40] })
    expect(scene.ticks[1].length).toBeGreaterThan(2)
    for (const { at, label } of scene.ticks[1]) {
      expect(Number(/′(.*)″/.exec(label)[1])).toBeCloseTo(Number(position[1].slice(7)) - 0.15 * (at - 40), 2)
    }
  })

  test('shades just the channels that were dragged', async () => {
    const [id, clean] = [imageOf(state, 'image'), 'cube.fits']
    const shaded = ({ params }) => view.get('fitted', { clean, id, fitspw: params[0].value })
    const before = await shaded(state)
    const { state: after } = await view.send({ type: 'fit', clean, id, first: 6, last: 8, isFitted: true })
    expect(await shaded(after)).toEqual(before.map((is, at) => is || (at >= 6 && at <= 8)))
    expect((await view.change({ type: 'undo', change: after.changes[0].id })).params).toEqual(state.params)
  })

  test("does a command once however often it is sent, and undoes it around the user's later lines", async () => {
    const command = draw(box(44.5, 35.5, { channels: [9, 11], excluded: true }))
    await view.send(command, { id: 'twice' })
    const cut = await view.change(command, { id: 'twice' })
    expect(view.read('clean.crtf').replace(OWN, '')).toMatch(/^-box\[\[.*\r\n$/)
    const maskAt = async (x) => (await spectrumAt(imageOf(cut, 'mask'), x, 40)).slice(8, 10).join()
    expect([await maskAt(35), await maskAt(36), await maskAt(44), await maskAt(45)]).toEqual([
      '1,1',
      '1,0',
      '1,0',
      '1,1',
    ])
    await view.save('clean.crtf', `${view.read('clean.crtf').replace('# mine', '# first\r\n# mine')}# last\r\n`)
    await view.change({ type: 'undo', change: cut.changes[0].id })
    expect(view.read('clean.crtf')).toBe(`${OWN.replace('# mine', '# first\r\n# mine')}# last\r\n`)
  })

  test("gives each plane's peak residual within the mask, and its threshold", async () => {
    const planes = await view.get('convergence', { id: state.cleans.at(-1).outcome.id })
    const residual = imageOf(state, 'residual')
    const [{ statistics }] = (await sceneOf(residual, 9, { measured: 'box[[30pix, 30pix], [50pix, 50pix]]' })).panels
    expect(planes[9]).toEqual({ peak: Math.max(statistics.max, -statistics.min), goal: 0.08, stop: 'threshold' })
    expect(planes[7].stop).toBe('mask')
  })

  test('drops the run that a change overtakes, stops when told to, and lays an earlier run on the new pixels', async () => {
    await view.send(set('imsize', '2000'))
    const { state: stopped } = await view.send({ type: 'stop' })
    expect([stopped.status, stopped.cleans.at(-1).products[0].images[0].run]).toEqual(['stopped', stopped.serial - 1])
    await view.send({ type: 'run' })
    const last = await view.change(set('imsize', '60'))
    expect(last.runs.map(({ label }) => label).filter((label) => label.includes('2000'))).toEqual([])
    expect([last.status, stageOf(last, 'psf').computed, last.command]).toEqual([
      'done',
      20,
      'recube run co.ts --set imsize=60',
    ])
    const [id, grid] = [imageOf(state, 'image'), imageOf(last, 'image')]
    const panels = [{ product: 'image', ids: [grid], other: id, stretch: 'linear', range: [0, 1] }]
    const [[own], [{ other }]] = [(await sceneOf(id, 9)).panels, (await sceneOf(grid, 9, { panels })).panels]
    const row = ({ levels }, start) => Buffer.from(levels, 'base64').subarray(start, start + 60)
    expect(row(other, 60 * 28)).toEqual(row(own, 80 * 38 + 10))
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

test('groups products by clean, keeps tuned values over a restart, and saves them to the graph', async () => {
  const first = await viewOf(TWO_CLEANS)
  const { cleans } = await first.settled()
  const listed = ({ name, products, masks, params }) => [
    name,
    products.map(({ name, files }) => [name, ...files].join(' ')),
    masks,
    params,
  ]
  expect(cleans.slice(1).map(listed)).toEqual([
    ['continuum.fits', ['image continuum.fits', 'residual', 'model', 'mask', 'PSF'], ['continuum.crtf'], ['floor']],
    [
      'line',
      ['image image.fits', 'residual residual.fits', 'model', 'mask', 'PSF psf.fits', 'moment 0', 'moment 8'],
      ['line.crtf'],
      ['threshold'],
    ],
  ])
  for (const [name, value] of [
    ['floor', '50mJy'],
    ['floor', '60mJy'],
    ['threshold', '150mJy'],
  ])
    await first.send({ type: 'set', name, value })
  await first.stop()

  // The field that was reset follows a new default, and the one that was tuned does not go back.
  const edited = TWO_CLEANS.replace('60mJy', '70mJy')
  const view = await startView(writeFiles({ 'co.ts': edited }, first.folder), 'co.ts', '--threads', '1')
  const valuesOf = ({ params }) => params.map(({ value, default: usual }) => `${value} over ${usual}`)
  expect(valuesOf(await view.settled())).toEqual(['70mJy over 70mJy', '150mJy over 200mJy'])
  const saved = await view.change({ type: 'save' })
  expect([view.read('co.ts'), valuesOf(saved)[1]]).toEqual([edited.replace('200mJy', '150mJy'), '150mJy over 150mJy'])
  const undone = await view.change({ type: 'undo', change: saved.changes[0].id })
  expect([view.read('co.ts'), valuesOf(undone)[1]]).toEqual([edited, '150mJy over 200mJy'])
})

test.each([
  ['a line that was added', 'a\nb\n', 'a\nb\nc\n', 'z\na\nb\nc\ny\n', 'z\na\nb\ny\n'],
  ['a line that was made a comment', 'a\nb\nc\n', 'a\n# b\nc\n', 'a\nz\n# b\nc\n', 'a\nz\nb\nc\n'],
  ['a line added after one with no ending', 'a\nb', 'a\nb\nc\n', 'a\nb\nc\ny\n', 'a\nb\ny\n'],
  ['nothing if the line is now a comment', 'a\n', 'a\nc\n', 'a\n# c\n', undefined],
  ['nothing if the line has grown', 'a\n', 'a\nc\n', 'a\nc, color=red\n', undefined],
])('an undo takes back %s', (_, before, after, now, expected) => {
  expect(withoutEdit(...[now, before, after].map((text) => Buffer.from(text)))?.toString()).toBe(expected)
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
