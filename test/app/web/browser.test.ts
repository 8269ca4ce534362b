import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { report } from '../cli/command.ts'
import { BROWSER, graphWith, launchBrowser, layerOf, startView, viewOf } from './support.ts'

if (!BROWSER) console.warn('No Chromium was found, so the page is not tested. Install it, or set RECUBE_BROWSER.')

const soon = (read) => expect.poll(read, { timeout: 30_000 })

describe.skipIf(!BROWSER)('the page', () => {
  let browser = null
  beforeAll(async () => {
    browser = await launchBrowser()
  })
  afterAll(() => browser?.close())

  /** `act` waits for the run that its action starts. */
  async function open(view) {
    const page = await (await browser.newContext({ viewport: { width: 1366, height: 700 } })).newPage()
    // A page that was left open would go on drawing.
    onTestFinished(() => page.context().close())
    const [faults, hosts] = [[], new Set()]
    page.on('pageerror', (error) => faults.push(error.message))
    page.on('request', (request) => hosts.add(new URL(request.url()).origin))
    await page.goto(view.url)
    const canvas = page.locator('.sky canvas')
    const act = async (action) => {
      const { serial } = await view.get('state')
      await action()
      const state = await view.settled(serial + 1)
      await page.locator(`.status:not(.running)[data-serial="${state.serial}"]`).waitFor()
      return state
    }
    const set = (name, value) =>
      act(async () => {
        await page.getByLabel(name, { exact: true }).fill(value)
        await page.keyboard.press('Enter')
      })
    const drag = async (where, from, to) => {
      const { x, y, width, height } = await where.boundingBox()
      await page.mouse.move(x + from[0] * width, y + from[1] * height)
      await page.mouse.down()
      await page.mouse.move(x + to[0] * width, y + to[1] * height, { steps: 4 })
      await page.mouse.up()
    }
    const press = (name) => page.getByRole('button', { name, exact: true }).click()
    return { page, canvas, act, set, drag, press, faults, hosts, shown: () => canvas.getAttribute('data-image') }
  }

  test('a new threshold reuses the PSF, can be blinked, and gives its command', async () => {
    const view = await viewOf(graphWith())
    const { page, set, press, shown, faults, hosts } = await open(view)
    const before = layerOf(await view.settled(), 'image')
    await soon(shown).toBe(before)
    const after = layerOf(await set('threshold', '40mJy'), 'image')
    expect(after).not.toBe(before)
    await soon(shown).toBe(after)
    expect(await page.locator('.command').textContent()).toBe('recube run co.ts --set threshold=40mJy')

    await page.getByLabel('Blink with').selectOption({ index: 2 })
    await soon(shown).toBe(before)
    await soon(shown).toBe(after)

    await press('Graph')
    expect(await page.locator('[data-stage="psf"]').textContent()).toBe('psf 20 reused')
    expect(await page.locator('[data-stage="minor"]').textContent()).toMatch(/\d+ computed/)
    expect(await page.locator('.box.computed', { hasText: 'tclean.clean' }).textContent()).toContain(
      'threshold 80mJy -> 40mJy',
    )
    await page.locator('.box', { hasText: 'tclean.image' }).click()
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download FITS').click()])
    const pixels = (path) => readFileSync(path).subarray(-80 * 80 * 40)
    expect(pixels(await download.path()).equals(pixels(join(view.folder, 'cube.fits')))).toBe(true)
    expect([faults, [...hosts]]).toEqual([[], [view.origin]])
  })

  test('a drawn mask cleans one plane, as the command then does, and can be undone', async () => {
    const view = await viewOf(graphWith("mask: 'clean.crtf'"))
    const { page, canvas, act, drag, press, shown } = await open(view)
    const cleanedPlanes = async (state) => {
      const { values } = await view.get('spectrum', { id: layerOf(state, 'mask'), x: 40, y: 40 })
      const surveys = await view.get('survey', { id: layerOf(state, 'model'), diverges: false })
      return [[...values.keys()].filter((at) => values[at] === 1), surveys.range[1] < 1 ? surveys.brightest : null]
    }
    const empty = layerOf(await view.settled(), 'image')
    await soon(shown).toBe(empty)
    await page.getByRole('slider').fill('9')
    await press('Ellipse')
    const state = await act(() => drag(canvas, [0.4, 0.25], [0.6, 0.75]))
    expect(await cleanedPlanes(state)).toEqual([[9], 9])
    expect(state.why).toMatch(/clean\.crtf.* in 1 plane/)
    expect(readFileSync(join(view.folder, 'clean.crtf'), 'utf8')).toMatch(/^#CRTFv0\nellipse\[.*range=.*\n$/)
    expect((await report(view.folder, 'co.ts')).stages.minor.computed).toBe(0)

    await act(() => press('Undo'))
    expect(readFileSync(join(view.folder, 'clean.crtf'), 'utf8')).toBe('#CRTFv0\n')
    await soon(shown).toBe(empty)
  })

  test('it works by keyboard: channels, values, a spectrum and a polygon', async () => {
    const view = await viewOf(graphWith("mask: 'clean.crtf'"))
    const { page, canvas, act, shown } = await open(view)
    const id = layerOf(await view.settled(), 'image')
    await soon(shown).toBe(id)
    const keys = async (...names) => {
      for (const name of names) await page.keyboard.press(name)
    }
    await page.getByRole('slider').fill('7')
    await canvas.focus()
    await keys('.', 'ArrowRight', 'ArrowUp', 'ArrowUp', 'Enter')
    const { value } = await view.get('reading', { id, grid: id, channel: 8, x: 41, y: 42 })
    await soon(() => page.locator('.readout').textContent()).toContain(
      `${Number(value.toPrecision(4))} Jy/beam  at pixel 41, 42`,
    )
    await page.getByRole('img', { name: 'Spectrum at pixel 41, 42' }).waitFor()

    await page.getByRole('button', { name: 'Polygon' }).press('Enter')
    await canvas.focus()
    await act(() => keys('Enter', 'Shift+ArrowLeft', 'Enter', 'Shift+ArrowDown', 'Enter', 'Enter'))
    const [{ outline, channels }] = await view.get('regions', { file: 'clean.crtf', id })
    expect([outline.flat().map((part) => Number(part.toFixed(3))), channels]).toEqual([
      [41, 42, 31, 42, 31, 32],
      [8, 8],
    ])
  })

  test('a drag over the spectrum changes fitspw', async () => {
    const view = await viewOf(graphWith())
    const { page, act, drag } = await open(view)
    await view.settled()
    await page.locator('.spectrum svg[aria-busy="false"]').waitFor()
    await act(() => drag(page.locator('.spectrum svg'), [0.08, 0.5], [0.3, 0.5]))
    // The cube starts at -7.6 km/s, which is the edge of the data's channel 16 or 79.
    expect(await page.getByLabel('fitspw', { exact: true }).inputValue()).toMatch(/^0:(0~1[56];71~95|0~24;(79|80)~95)$/)
  })

  test('an error appears as text, and leaves the last good picture until a save mends it', async () => {
    const view = await viewOf(graphWith())
    const { page, act, set, shown } = await open(view)
    const good = layerOf(await view.settled(), 'image')
    await soon(shown).toBe(good)
    const save = (text) => act(() => writeFileSync(join(view.folder, 'co.ts'), text))
    await set('threshold', '<img src=x>')
    expect(await page.getByRole('alert').textContent()).toContain("threshold = '<img src=x>' is not valid")
    await set('threshold', '80mJy')
    await save(graphWith('gain: = 3'))
    expect(await page.getByRole('alert').textContent()).toMatch(/co\.ts:6/)
    expect([await shown(), await page.locator('img').count()]).toEqual([good, 0])
    const mended = layerOf(await save(graphWith('gain: 0.2')), 'image')
    await soon(shown).toBe(mended)
    expect(await page.getByRole('alert').count()).toBe(0)
  })

  test('without a graph it browses the cache, down to one plane', async () => {
    const first = await viewOf(graphWith())
    await first.settled()
    await first.stop()
    const { page, press, shown, faults } = await open(await startView(first.folder))
    await page.locator('.box', { hasText: 'tclean.planes' }).click()
    await page.getByText('Results of dirty: 20').click()
    const link = page.getByRole('button', { name: /^dirty / }).first()
    const [, hash] = (await link.textContent()).split(' ')
    await link.click()
    await press('View')
    await soon(shown).toMatch(new RegExp(`^${hash}`))
    expect(faults).toEqual([])
  })

  test('it is refused without the token', async () => {
    const view = await viewOf(graphWith())
    const page = await (await browser.newContext()).newPage()
    expect((await page.goto(view.origin)).status()).toBe(403)
    await page.goto(view.url)
    expect((await page.goto(view.origin)).status()).toBe(200)
  })
})
