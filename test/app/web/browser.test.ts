import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { readFits } from '../../support/fits.ts'
import { report } from '../cli/command.ts'
import { relayTo } from './relay.ts'
import {
  BROWSER,
  graphWith,
  imageOf,
  launchBrowser,
  newContext,
  openTab,
  startView,
  TWO_CLEANS,
  viewOf,
} from './support.ts'

if (!BROWSER) console.warn('No Chromium was found, so the page is not tested. Install it, or set RECUBE_BROWSER.')

const soon = (read) => expect.poll(read, { timeout: 60_000 })

describe.skipIf(!BROWSER)('the page', () => {
  let browser = null
  beforeAll(async () => {
    browser = await launchBrowser()
  })
  afterAll(() => browser?.close())

  async function open(view, url = view.url) {
    await view.settled()
    const tab = await openTab(await newContext(browser), view, url)
    await tab.canvas.waitFor()
    await tab.calm()
    return tab
  }

  describe('of one cube', () => {
    let view = null
    beforeAll(async () => {
      view = await viewOf(graphWith())
    })

    test('catches up after a lost connection, in seven tabs, and blinks the two runs on one scale', async () => {
      const relay = await relayTo(view.url)
      const { page, canvas, field, type, pick, press, calm, shown, faults, hosts } = await open(view, relay.url)
      const [before, others] = [await shown(), []]
      for (let count = 0; count < 6; count++) others.push(await openTab(page.context(), view, relay.url))
      relay.cut()
      await type('threshold', '40mJy')
      await field('Channel').fill('7')
      await soon(() => page.locator('.mark').textContent()).toBe('Old: the connection is lost')
      relay.restore()
      const after = imageOf(await view.settled(2), 'image')
      expect(after).not.toBe(before)
      for (const tab of [{ shown }, ...others]) await soon(tab.shown).toBe(after)
      for (const tab of others) await tab.page.close()
      await calm()
      expect([await canvas.getAttribute('data-channel'), await page.locator('.mark').count()]).toEqual(['7', 0])
      expect(await page.locator('.command').textContent()).toBe('recube run co.ts --set threshold=40mJy')

      expect(await field('Blink with').locator('option').allTextContents()).toEqual([
        'nothing',
        expect.stringMatching(/^threshold=80mJy, first run/),
      ])
      await pick('Range', 'this channel')
      await pick('Blink with', { index: 1 })
      await calm()
      const scale = await page.locator('.colour-bar').innerHTML()
      await field('From').fill('-0.0')
      await page.getByRole('button', { name: 'Swap' }).dispatchEvent('click')
      expect([await shown(), await page.locator('.colour-bar').innerHTML(), await field('From').inputValue()]).toEqual([
        before,
        scale,
        '-0.0',
      ])
      await type('From', '9')
      expect(await page.getByRole('alert').textContent()).toContain("'9' cannot end the range")
      await type('From', '-0.01')
      expect(await page.getByRole('alert').count()).toBe(0)

      await press('Graph')
      expect(await page.locator('[data-stage="psf"]').textContent()).toBe('psf 20 reused')
      expect(await page.locator('.box.computed', { hasText: 'tclean.clean' }).textContent()).toContain(
        'threshold 80mJy -> 40mJy',
      )
      await page.locator('.box', { hasText: 'tclean.image' }).click()
      const [download] = await Promise.all([page.waitForEvent('download'), press('Download FITS')])
      expect(download.suggestedFilename()).toBe('cube.image.fits')
      expect(readFits(await download.path()).pixels).toEqual(readFits(join(view.folder, 'cube.fits')).pixels)
      expect([faults, [...hosts]]).toEqual([[], [new URL(relay.url).origin]])
    })

    test('changes fitspw only when asked to, by the channels dragged, and Ctrl-Z says what it undid', async () => {
      const { page, field, act, drag, press, calm } = await open(view)
      const chart = page.locator('.plot svg').first()
      const [whole, frame] = [await chart.boundingBox(), await chart.locator('.frame').boundingBox()]
      const at = (channel) => [(frame.x - whole.x + (frame.width * (channel + 0.5)) / 20) / whole.width, 0.3]
      const shaded = async () => (await chart.locator('.fitted').getAttribute('d')).split('z').length - 1
      await drag(chart, at(8), at(9))
      expect([await field('Channel').inputValue(), await field('fitspw').inputValue()]).toEqual(['9', '0:0~24;71~95'])
      await soon(shaded).toBeGreaterThan(0)
      const count = await shaded()
      await press('Add')
      const { boxes } = await act(() => drag(chart, at(5), at(5)))
      await soon(shaded).toBe(count + 1)
      expect(boxes.find(({ name }) => name === 'uvcontsub')).toMatchObject({
        state: 'computed',
        why: expect.stringContaining('fitspw'),
      })

      // A cycle's residual is of one run, while an export's image follows the runs.
      await press('Graph')
      await page.locator('.box', { hasText: 'tclean.clean' }).click()
      await page.getByText('Results of major').click()
      await press('major, channel 9, cycle 1')
      await press('View')
      await calm()
      expect([await field('Channel').inputValue(), await field('Channel').isDisabled()]).toEqual(['9', true])
      const state = await act(() => page.keyboard.press('Control+z'))
      expect(await page.locator('.notices').textContent()).toMatch(/^Undone: fitspw: 0:0~24;71~95 → /)
      expect([await field('fitspw').inputValue(), await page.locator('.mark').textContent()]).toEqual([
        '0:0~24;71~95',
        'Old: it is of an earlier run',
      ])
      await press('Graph')
      await page.locator('.box', { hasText: 'exportfits' }).click()
      await press('View')
      await page.locator(`canvas[data-image="${imageOf(state, 'image')}"]`).waitFor()
    })

    test('shows an error as text, and marks the last good picture until a save mends it', async () => {
      const { page, field, act, type, shown } = await open(view)
      const [good, level] = [await shown(), await field('threshold').inputValue()]
      await type('threshold', '')
      await soon(() => page.getByRole('alert').textContent()).toContain('threshold is empty')
      expect(await field('threshold').inputValue()).toBe(level)
      await act(() => type('threshold', '<img src=x>'))
      expect(await page.getByRole('alert').textContent()).toContain("threshold = '<img src=x>' is not valid")
      await act(() => view.save('co.ts', graphWith('gain: = 3')))
      expect(await page.getByRole('alert').textContent()).toMatch(/co\.ts:6/)
      expect([await shown(), await page.locator('.mark').textContent(), await page.locator('img').count()]).toEqual([
        good,
        'Old: the last run failed',
        0,
      ])
      const mended = await act(() => view.save('co.ts', graphWith().replace('80mJy', '90mJy')))
      expect([await shown(), await field('threshold').inputValue(), await page.getByRole('alert').count()]).toEqual([
        imageOf(mended, 'image'),
        '90mJy',
        0,
      ])
    })

    test('browses the cache with no graph, and follows the choice of a run', async () => {
      await view.settled()
      await view.stop()
      const browsing = await startView(view.folder)
      const { page, press, pick, shown, faults } = await openTab(await newContext(browser), browsing)
      await page.locator('.box', { hasText: 'tclean.image' }).click()
      await press('View')
      for (const { id } of (await browsing.get('state')).runs
        .filter(({ label }) => /=[89]0mJy/.test(label))
        .reverse()) {
        await pick('Run', id)
        await soon(shown).toBe(imageOf(await browsing.get('run', { id }), 'image', 'cube.fits'))
      }
      expect(faults).toEqual([])
      const stranger = await (await newContext(browser)).newPage()
      expect((await stranger.goto(browsing.origin)).status()).toBe(403)
    })
  })

  describe('of two cleans', () => {
    let view = null
    beforeAll(async () => {
      view = await viewOf(TWO_CLEANS)
    })
    const regions = (page) => page.getByLabel('Regions').locator('span').allTextContents()

    test('draws in the file of the clean on show, for its channels even on a map, as the command then reads it', async () => {
      const { page, canvas, field, act, type, drag, press, pick, calm } = await open(view)
      expect([await field('Clean').inputValue(), await field('floor').isVisible()]).toEqual(['line', false])
      await pick('Show', 'moment 0')
      await press('Ellipse')
      await pick('For', 'a range')
      await type('Channels', '2~3')
      await calm()
      const state = await act(() => drag(canvas, [0.4, 0.25], [0.6, 0.75]))
      const id = imageOf(state, 'mask')
      expect((await view.get('spectrum', { id, grid: id, pixel: [16, 16] })).values).toEqual([0, 0, 1, 1, 0, 0])
      expect([await regions(page), view.read('continuum.crtf')]).toEqual([['ellipse, channels 2~3'], '#CRTFv0\n'])
      expect(state.why).toMatch(/line\.crtf.* in 2 planes/)
      expect((await report(view.folder, 'co.ts')).stages.minor.computed).toBe(0)
    })

    test('works by keyboard, and measures a region in three panels', async () => {
      const { page, canvas, field, press, calm } = await open(view)
      const keys = async (...names) => {
        await canvas.focus()
        for (const name of names) await page.keyboard.press(name)
      }
      await field('Side by side').check()
      await field('Channel').fill('1')
      await keys('.', 'ArrowRight', 'ArrowUp', 'ArrowUp', 'Enter')
      const at = (name, x, y) => readFits(join(view.folder, `${name}.fits`)).pixels[32 * (32 * 2 + y) + x]
      const written = (value) => String(Number(value.toPrecision(4))).replace('-', '\u2212')
      await soon(() => page.locator('.readout').textContent()).toMatch(
        new RegExp(
          `^${written(at('image', 17, 18))} Jy/beam,  ${written(at('residual', 17, 18))} Jy/beam, .* at pixel 17, 18`,
        ),
      )
      await page.getByRole('img', { name: 'Pixel 17, 18 of image' }).waitFor()
      await press('Box')
      await press('Measure')
      await calm()
      await keys('Enter', 'ArrowLeft', 'ArrowDown', 'Enter')
      await page.getByRole('img', { name: 'Region of image' }).waitFor()
      await calm()
      const greatest = (name) => written(Math.max(...[16, 17].flatMap((x) => [17, 18].map((y) => at(name, x, y)))))
      const row = (name) => page.getByRole('row', { name }).locator('td').allTextContents()
      expect([await row('npts'), (await row('max')).slice(0, 2)]).toEqual([
        ['4', '4', '4'],
        [greatest('image'), greatest('residual')],
      ])
    })

    test('removes the shape that was meant after the file was edited, and keeps its history if the file goes', async () => {
      const { page, act, press } = await open(view)
      const own = 'box[[2pix, 2pix], [5pix, 5pix]]'
      await act(() =>
        view.save(
          'line.crtf',
          `#CRTFv0\n${own}\ncircle[[16pix, 16pix], 4pix]\ncircle[[9pix, 9pix], 2pix], range=[1chan, 1chan]\n`,
        ),
      )
      await soon(() => regions(page)).toEqual(['box, all channels', 'circle, all channels', 'circle, channel 1'])
      await act(async () => {
        await press('Remove circle, all channels')
        await press('Remove circle, channel 1')
      })
      await soon(() => regions(page)).toEqual(['box, all channels'])
      expect(readFileSync(join(view.folder, 'line.crtf'), 'utf8')).toMatch(/^#CRTFv0\nbox.*\n# circle.*\n# circle.*\n$/)
      await act(() => rmSync(join(view.folder, 'line.crtf')))
      await press('Undo')
      await soon(() => page.getByRole('alert').textContent()).toContain(
        'lines of line.crtf have been changed or deleted',
      )
      expect(await page.getByLabel('History').getByRole('listitem').count()).toBeGreaterThanOrEqual(2)
    })
  })
})
