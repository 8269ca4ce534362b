import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseHTML } from 'linkedom'
import { beforeAll, describe, expect, test } from 'vitest'
import * as r from '../../../app/library.ts'
import { runLog } from '../../../app/library.ts'
import { writeReport } from '../../../app/report/write.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { recube, writeFiles } from '../cli/command.ts'
import { BROWSER, launchBrowser } from '../web/support.ts'

test('recube report writes one file, with rounds, pictures and warnings as text', async () => {
  const graph = `import * as r from 'recube'
    const vis = r.simulate({ antennas: 20, scans: 6, nchan: 4, line: false, continuum: '1Jy', phaseerror: '30deg' })
    const result = r.selfcal(vis, { imaging: { imsize: 64, cell: '0.2arcsec' }, solints: ['inf'], apsolints: [] })
    const warns = r.defineNode({ name: 'warns', run: (text, _, context) => context.warn(text) })
    export default [r.exportfits(result.image, { fitsimage: 'a.fits' }), warns(r.param('text', ''))]`
  const place = writeFiles({ 'g.ts': graph })
  const words = ['report', 'g.ts', '--set', 'text=<b>hot']
  expect(await recube(place, words)).toMatchObject({ status: 0, stdout: 'wrote g.report.html\n' })
  const page = readFileSync(join(place, 'g.report.html'), 'utf8')
  expect(page).toContain('&#60;b&#62;hot')
  expect(page).toMatch(/<td>p, inf<\/td>.*kept: the dynamic range/)
  expect([...page.matchAll(/<img alt="(.*?)" src="data:image\/png/g)].map(([, alt]) => alt)).toEqual([
    'gains of round 1, in phase (solint inf)',
    'a.fits',
    'a.fits: convergence',
  ])
  expect(page).toContain('The data were self-calibrated in phase (solint inf).')
  expect(page).not.toMatch(/<b>hot|<script|https?:/)
  expect((await runLog({ folder: place })).runs).toHaveLength(1)
  appendFileSync(join(place, 'g.report.html'), 'mine')
  expect((await recube(place, words)).stderr).toMatch(/changed since\. Give --overwrite/)
})

describe('the report of two rounds by hand, and a cube', () => {
  const sky = { antennas: 14, scans: 3, integrations: 2, nchan: 4, width: '2km/s', line: false, noise: '20mJy' }
  const vis = r.defineNode({ name: 'observed', run: (given) => r.simulate(given) })(sky)
  const { cell } = r.advise(vis)
  const imaging = { imsize: 32, cell, weighting: 'briggs', robust: r.param('robust', -1), usemask: 'auto-multithresh' }
  const first = r.tclean(vis, { ...imaging, name: 'first' })
  const model = r.tclean(vis, { imsize: 32, cell, niter: 20 }).model
  const solving = { gaintype: 'T', antenna: 'DA41,DA42,DA43&', minblperant: 1, minsnr: 0, model }
  const phases = r.gaincal(vis, { ...solving, calmode: 'p', solint: 'int' })
  const amplitudes = r.gaincal(vis, { ...solving, calmode: 'ap', gaintable: [phases] })
  const calibrated = () => r.applycal(vis, { gaintable: [phases, amplitudes], applymode: 'calonly' })
  const threshold = r.imstat(first.dirty).max.times(0.25)
  const cube = r.tclean(r.uvcontsub(calibrated(), { fitorder: 1 }), {
    ...imaging,
    specmode: 'cube',
    restfreq: '230.538GHz',
    start: '2km/s',
    width: '3km/s',
    nchan: 1,
    deconvolver: 'multiscale',
    scales: [0, 4],
    uvtaper: '0.5arcsec',
    niter: 10,
    threshold,
  })
  const targets = { peak: r.imstat(cube.image).max, again: r.listobs(calibrated()) }
  const folder = scratchFolder()
  const out = join(folder, 'report.html')
  const write = () => writeReport(targets, { out }, { folder, threads: 1 }).then(() => readFileSync(out, 'utf8'))
  let [page, document] = ['', undefined]
  beforeAll(async () => {
    page = await write()
    document = parseHTML(page).document
  })
  const texts = (selector) => [...document.querySelectorAll(selector)].map(({ textContent }) => textContent)
  const valuesOf = async (wanted) => (await r.run(wanted, { folder, threads: 1 })).values

  test('lists each call once, with the values that it used', async () => {
    const rows = [...document.querySelectorAll('a[id^=call-]')].map((anchor) => anchor.closest('tr').children)
    const names =
      'simulate observed advise tclean gaincal gaincal applycal uvcontsub tclean imstat tclean imstat listobs'
    expect(rows.map((cells) => cells[1].firstChild.textContent)).toEqual(names.split(' '))
    const used = await valuesOf({ cell, threshold })
    const [amplitude, last] = [5, 10].map((at) => rows[at][3].textContent)
    expect(amplitude).toContain("model: tclean.model #4, calmode: 'ap', gaintable: [gaincal #5]")
    expect(last).toContain(`cell: '${used.cell}' from advise #3, weighting: 'briggs', robust: -1`)
    expect(last).toContain(`threshold: '${used.threshold} Jy/beam' from imstat #10`)
    expect(last).toContain('noisethreshold: 5')
  })

  test('is drawn by recube graph with a box for each of them too', async () => {
    const { nodes } = await r.drawGraph(cube.image, { folder, cache: join(folder, 'none') })
    const names = 'observed advise tclean gaincal gaincal applycal uvcontsub tclean imstat tclean'
    expect(nodes.map(({ name }) => name)).toEqual(names.split(' '))
  })

  test('ties each picture to its call and round', () => {
    expect(texts('figcaption')).toEqual([
      'tclean: convergence tclean #4',
      'gains of round 1, in phase (solint int), against the model of tclean gaincal #5',
      'gains of round 2, in amplitude and phase (solint inf), against the model of tclean gaincal #6',
      'peak: convergence tclean #11',
    ])
    expect(texts('h3')).toContain('peak, after round 2 tclean #11')
  })

  test('ends with the methods of the image that is its result', async () => {
    const { beam } = (await valuesOf(cube.summary)).planes[0]
    const pixel = Number.parseFloat(await valuesOf(cell))
    const [methods, ...others] = texts('.prose')
    expect([texts('h2').at(-1), others]).toEqual(['Methods', []])
    for (const words of [
      'Gain solutions in phase (solint int) and in amplitude and phase (solint inf) were applied. The continuum',
      `32 × 32 pixels of ${pixel}″, with Briggs weighting (robust -1) and a Gaussian uv taper of 0.5″`,
      '1 channel of 3 km/s (2.307 MHz) from 2 km/s',
      `multiscale CLEAN, with scales of 0 and 4 pixels (0″ and ${4 * pixel}″)`,
      'auto-multithresh (sidelobethreshold 3, noisethreshold 5,',
      `threshold was ${(1000 * (await valuesOf(threshold))).toPrecision(3)} mJy/beam: the clean had an empty mask`,
      `beam is ${beam.major.toPrecision(3)}″ × ${beam.minor.toPrecision(3)}″`,
    ])
      expect(methods).toContain(words)
    const noise = Number(/The noise is (\S+) µJy/.exec(methods)[1]) / 1e6
    expect(Math.abs(noise / (await valuesOf(r.imstat(cube.image).sigma)) - 1)).toBeLessThan(0.25)
  })

  test("has the data that a user's node opens, also once that node is cached", async () => {
    expect(texts('h3')).toContain('the simulation simulate #1')
    expect(await write()).toBe(page)
  })

  test.skipIf(!BROWSER)('shows a picture at its own size, and enlarges it until Escape', async () => {
    const browser = await launchBrowser()
    try {
      const tab = await browser.newPage({ viewport: { width: 1280, height: 720 } })
      await tab.goto(`file://${out}`)
      const picture = tab.locator('img').first()
      const scale = () => picture.evaluate((image: HTMLImageElement) => (2 * image.clientWidth) / image.naturalWidth)
      expect(await scale()).toBeCloseTo(1, 1)
      await picture.click()
      expect(await scale()).toBeGreaterThanOrEqual(1.5)
      await tab.keyboard.press('Escape')
      expect(await scale()).toBeCloseTo(1, 1)
    } finally {
      await browser.close()
    }
  })
})
