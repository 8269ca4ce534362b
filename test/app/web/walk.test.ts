// A seeded random walk through the page's controls, over a connection that drops. After each step the canvas must be
// what the controls say, or be marked, and the user's lines must be in their mask files. What the canvas should be comes
// from a run of the library in a cache of its own. RECUBE_WALK_STEPS and RECUBE_WALK_SEEDS (as in 1,2,3) make it longer.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { simulate, tclean } from '../../../app/library.ts'
import { once } from '../../../src/lists.ts'
import { colourise, TOP_LEVEL } from '../../../src/plots/colours.ts'
import { levelsOf } from '../../../src/plots/stretch.ts'
import { Random } from '../../../src/vis/simulate/random.ts'
import { pixelsOf, project } from '../../nodes/image/support.ts'
import { writeFiles } from '../cli/command.ts'
import { relayTo } from './relay.ts'
import {
  BROWSER,
  launchBrowser,
  newContext,
  openTab,
  TINY_CUBE,
  TINY_IMAGE,
  TINY_SKY,
  TWO_CLEANS,
  viewOf,
} from './support.ts'

const STEPS = Number(process.env.RECUBE_WALK_STEPS ?? 30)
const SEEDS = (process.env.RECUBE_WALK_SEEDS ?? '1').split(',').map(Number)

const CLEANS = {
  line: { options: TINY_CUBE, file: 'line.crtf', param: 'threshold', levels: ['200mJy', '100mJy', '400mJy'] },
  'continuum.fits': {
    options: TINY_IMAGE,
    file: 'continuum.crtf',
    param: 'floor',
    levels: ['60mJy', '20mJy', '120mJy'],
  },
}
const OWN_LINES = ['# mine', 'circle[[16pix, 16pix], 5pix]']

/** The colour of each level, as a canvas gives it. */
const COLOURS = [
  ...new Uint32Array(
    colourise(
      Uint8Array.from({ length: TOP_LEVEL + 1 }, (_, at) => at),
      TOP_LEVEL + 1,
      'inferno',
    ).buffer,
  ),
]

/** Runs in the page: keeps the picture that each canvas was last given, since lines are then drawn over it. */
function keepPictures() {
  const { drawImage } = CanvasRenderingContext2D.prototype
  CanvasRenderingContext2D.prototype.drawImage = function (picture, ...place) {
    this.canvas.picture = picture
    return drawImage.call(this, picture, ...place)
  }
}

/** Runs in the page: the controls and the canvases, at one moment. */
function lookAtPage() {
  const read = (name) => document.querySelector(`[aria-label="${name}"]:is(input, select, textarea)`)?.value
  const controls = Object.fromEntries(
    ['Clean', 'Show', 'Channel', 'From', 'to', 'Stretch', 'threshold', 'floor'].map((name) => [name, read(name)]),
  )
  const canvases = [...document.querySelectorAll('figure canvas')].map(({ picture }) => {
    return (
      picture && [
        ...new Uint32Array(picture.getContext('2d').getImageData(0, 0, picture.width, picture.height).data.buffer),
      ]
    )
  })
  const isSideBySide = document.querySelector('.toolbar [type=checkbox]')?.checked
  return { controls, canvases, isSideBySide, mark: document.querySelector('.mark')?.textContent }
}

/** Gives the planes of a product, computed afresh for these settings. */
function reference() {
  const [{ run, folder }, known] = [project(), new Map()]
  return async (name, product, threshold, mask) => {
    const products = await once(known, JSON.stringify([name, threshold, mask]), async () => {
      writeFiles({ 'mask.crtf': mask }, folder)
      const { image, residual, model } = tclean(simulate(TINY_SKY), {
        ...CLEANS[name].options,
        threshold,
        mask: 'mask.crtf',
      })
      return (await run({ image: pixelsOf(image), residual: pixelsOf(residual), model: pixelsOf(model) })).values
    })
    return products[product]
  }
}

/** The most that a canvas's colours are off, in levels. */
function worstError(canvas, plane, { From, to, Stretch }) {
  const expected = new Uint32Array(
    colourise(levelsOf(plane, [Number(From), Number(to)], Stretch), TINY_IMAGE.imsize, 'inferno').buffer,
  )
  expect(canvas).toHaveLength(expected.length)
  return Math.max(...canvas.map((colour, at) => Math.abs(COLOURS.indexOf(colour) - COLOURS.indexOf(expected[at]))))
}

/** Some steps give what they did, in words. */
function stepsOf({ page, canvas, field, type, drag, press, pick }, view, relay, random, own) {
  const any = (items) => items[Math.floor(random.uniform() * items.length)]
  const inSight = async () => CLEANS[await field('Clean').inputValue()]
  /** A button may be disabled, or go, at any moment. */
  const click = (buttons, share = 0) =>
    buttons.evaluateAll((all, at) => all[Math.floor(at * all.length)]?.click(), share)
  const choose = async (name, values) => {
    const value = any(values)
    await pick(name, value)
    return `${name} ${value}`
  }
  return {
    async threshold() {
      const { param, levels } = await inSight()
      const level = any(levels)
      await type(param, level)
      return `${param} ${level}`
    },
    async channel() {
      const to = String(any([0, 1, 2, 3, 4, 5]))
      await page.getByRole('slider').evaluate((slider, value) => {
        if (!slider.disabled) Object.assign(slider, { value }).dispatchEvent(new Event('input', { bubbles: true }))
      }, to)
      return `channel ${to}`
    },
    product: () => choose('Show', ['image', 'residual', 'model']),
    clean: () => choose('Clean', ['line', 'line', 'continuum.fits']),
    colours: () => choose('Range', ['all channels', 'this channel']),
    sideBySide: () => field('Side by side').click(),
    async draw() {
      const [purpose, reach] = [any(['Mask', 'Mask', 'Erase']), any(['this channel', 'all channels'])]
      const corners = [-1, 1].map((side) => [
        0.5 + side * (0.03 + 0.1 * random.uniform()),
        0.5 + side * (0.03 + 0.2 * random.uniform()),
      ])
      await press(purpose)
      if ((await inSight()) === CLEANS.line) await pick('For', reach)
      await drag(canvas, ...corners)
      return `${purpose}, ${reach}`
    },
    remove: () => click(page.getByRole('button', { name: /^Remove .*box/ }), random.uniform()),
    undo: () => click(page.getByRole('button', { name: 'Undo', exact: true })),
    stop: () => click(page.getByRole('button', { name: 'Stop' })),
    async edit() {
      const { file } = any(Object.values(CLEANS))
      const line = `circle[[${any([8, 12, 20, 24])}pix, ${any([8, 12, 20, 24])}pix], 3pix] # ${own[file].length}`
      own[file].push(line)
      const serial = await view.save(file, view.read(file).replace('\n', `\n${line}\n`))
      await page.waitForFunction((least) => {
        const { dataset, classList } = document.querySelector('.status')
        return Number(dataset.serial) >= least || classList.contains('lost')
      }, serial)
      return `edit ${file}`
    },
    connection() {
      const turn = relay.isOpen() ? any(['cut', 'deafen']) : 'restore'
      relay[turn]()
      return turn
    },
  }
}

const OFTEN = ['threshold', 'channel', 'channel', 'product', 'product', 'clean', 'draw', 'connection', 'connection']

describe.skipIf(!BROWSER)('a random walk', () => {
  let browser = null
  beforeAll(async () => {
    browser = await launchBrowser()
  })
  afterAll(() => browser?.close())

  test.each(SEEDS)(
    'from the seed %i shows only what the controls say, and loses no line',
    { timeout: 120_000 + 10_000 * STEPS },
    async (seed) => {
      const own = Object.fromEntries(Object.values(CLEANS).map(({ file }) => [file, [...OWN_LINES]]))
      const view = await viewOf(
        TWO_CLEANS,
        Object.fromEntries(Object.keys(own).map((file) => [file, `#CRTFv0\n${OWN_LINES.join('\n')}\n`])),
      )
      const [relay, context, planesOf, random] = [
        await relayTo(view.url),
        await newContext(browser),
        reference(),
        new Random(seed, 1),
      ]
      await context.addInitScript(keepPictures)
      await view.settled()
      const tab = await openTab(context, view, relay.url)
      await tab.canvas.waitFor()
      await tab.press('Box')
      const [steps, taken, seen] = [stepsOf(tab, view, relay, random, own), [], { marked: 0, compared: 0 }]

      async function check() {
        const masks = () => Object.keys(own).map(view.read)
        const [before, { controls, canvases, isSideBySide, mark }] = [masks(), await tab.page.evaluate(lookAtPage)]
        const story = `After ${taken.join('; ')}`
        for (const [at, mine] of Object.values(own).entries()) {
          const lines = before[at].split('\n')
          expect(lines, story).toEqual(expect.arrayContaining(mine))
          expect(new Set(lines).size, `${story}, a shape was added twice`).toBe(lines.length)
        }
        if (mark) seen.marked++
        // A file that changed while the page was looked at could be in either state.
        if (mark || String(masks()) !== String(before)) return mark
        const { Clean, Show, Channel } = controls
        const { param, file } = CLEANS[Clean]
        const planes = await planesOf(Clean, Show, controls[param], before[Object.keys(own).indexOf(file)])
        const canvas = canvases[isSideBySide ? ['image', 'residual', 'model'].indexOf(Show) : 0]
        expect(worstError(canvas, planes[Number(Channel)], controls), story).toBeLessThanOrEqual(3)
        seen.compared++
      }

      async function catchUp() {
        await tab.calm()
        if ((await view.get('state')).status === 'stopped') await tab.act(() => tab.press('Run again'))
        await expect
          .poll(() => tab.page.locator('.mark').count(), { timeout: 60_000, message: taken.join('; ') })
          .toBe(0)
        await check()
      }

      const names = [...Object.keys(steps), ...OFTEN]
      for (let count = 0; count < STEPS; count++) {
        const name = names[Math.floor(random.uniform() * names.length)]
        taken.push((await steps[name]()) ?? name)
        await check()
        if (random.uniform() < 0.5 && relay.isOpen()) await catchUp()
      }
      relay.restore()
      await catchUp()
      expect(tab.faults).toEqual([])
      expect(Math.min(seen.marked, seen.compared)).toBeGreaterThan(STEPS / 10)
    },
  )
})
