// A whole figure as SVG: its panels in a grid, with a title, labels, a legend and a colour bar.
import { parseHTML } from 'linkedom'
import { sum } from '../lists.ts'
import { INK } from './colours.ts'
import { dotsIn, drawPanel, element, FONT_SIZE, MAX_DOTS_IN_ALL, type PanelFrame, ticksOf } from './draw-panel.ts'
import type { LegendEntry, Panel, PlotFigure } from './figure.ts'
import { levelsOf } from './stretch.ts'

export const FONT = 'DejaVu Sans'

/** The width of a digit, and the height of a line. */
const [LETTER, LINE] = [0.64 * FONT_SIZE, 18]
const BAR_WIDTH = 16
const BAR_STEPS = 512

const numbersWidth = (panels: readonly Panel[], height: number): number =>
  10 + LETTER * Math.max(1, ...panels.flatMap(({ y }) => ticksOf(y, height, 50).map(({ label }) => label.length)))

function barPanel({ range, stretch, label }: NonNullable<PlotFigure['bar']>, height: number): Panel {
  const values = new Float32Array(BAR_STEPS).map((_, step) => (step + 0.5) / BAR_STEPS)
  const ticks = ticksOf({ label, range }, height, 60).map(({ at, label }) => ({
    at: (BAR_STEPS * (at - range[0])) / (range[1] - range[0]) - 0.5,
    label,
  }))
  return {
    x: { label: '', range: [-0.5, 0.5], ticks: [] },
    y: { label, range: [-0.5, BAR_STEPS - 0.5], ticks },
    layers: [{ kind: 'raster', nx: 1, step: 1, levels: levelsOf(values, [0, 1], stretch) }],
  }
}

const SIGNS: Readonly<Record<LegendEntry['sign'], string>> = {
  dot: 'M2.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0',
  cross: 'M3 -3l6 6m0 -6l-6 6',
  line: 'M0 0h12',
  band: 'M0 -5h12v10h-12z',
}

/** Collects what is drawn, in points from the top left of the first panel. */
class Sheet {
  readonly document = parseHTML('<html></html>').document as unknown as Document
  readonly parts: Element[] = []

  text(text: string, x: number, y: number, more: object = {}): void {
    this.parts.push(element(this.document, 'text', { x, y, 'text-anchor': 'middle', ...more }, text))
  }

  upright(text: string, x: number, y: number): void {
    this.text(text, 0, 0, { transform: `translate(${x} ${y}) rotate(-90)` })
  }

  panel(panel: Panel, x: number, y: number, frame: Omit<PanelFrame, 'document'>): void {
    const group = element(this.document, 'g', { transform: `translate(${x} ${y})` })
    group.append(...drawPanel(panel, { ...frame, document: this.document }))
    this.parts.push(group)
  }

  /** Gives its height. */
  legend(keys: readonly LegendEntry[], top: number, width: number): number {
    let [x, y] = [0, top]
    for (const { label, colour, sign } of keys) {
      const length = 34 + 0.9 * LETTER * label.length
      if (x > 0 && x + length > width) [x, y] = [0, y + LINE]
      const look = { fill: colour, stroke: colour, 'stroke-width': 1.4, transform: `translate(${x} ${y + 8})` }
      this.parts.push(element(this.document, 'path', { d: SIGNS[sign], ...look }))
      this.text(label, x + 18, y + 12, { 'text-anchor': 'start' })
      x += length
    }
    return keys.length > 0 ? y + LINE - top : 0
  }
}

export function drawFigure({ title, panels, columns, size, isShared, legend = [], bar }: PlotFigure): string {
  const sheet = new Sheet()
  const colormap = bar?.colormap ?? 'grey'
  const numbers = numbersWidth(panels, size[1])
  const gaps = isShared ? [8, 8] : [numbers + 2 * LINE, 3 * LINE]
  const [width, height] = [columns, Math.ceil(panels.length / columns)].map(
    (count, axis) => count * (size[axis] + gaps[axis]) - gaps[axis],
  )
  const label = ({ x, y }: Panel, left: number, top: number, across: number, down: number): void => {
    sheet.text(x.label, left + across / 2, top + down + 2 * LINE + 2)
    sheet.upright(y.label, left - numbers - 8, top + down / 2)
  }
  const isCrowded = sum(panels.map(dotsIn)) > MAX_DOTS_IN_ALL
  for (const [at, panel] of panels.entries()) {
    const [left, top] = [at % columns, Math.floor(at / columns)].map((place, axis) => place * (size[axis] + gaps[axis]))
    const y = !isShared || left === 0 ? 'left' : false
    sheet.panel(panel, left, top, {
      size,
      colormap,
      isCrowded,
      numbered: { x: !isShared || at + columns >= panels.length, y },
    })
    if (!isShared) label(panel, left, top, ...size)
  }
  if (isShared) label(panels[0], 0, 0, width, height)
  if (title) sheet.text(title, width / 2, -12, { 'font-size': FONT_SIZE + 2 })
  let right = width + 2.5 * LINE
  if (bar) {
    const panel = barPanel(bar, height)
    sheet.panel(panel, width + 12, 0, {
      size: [BAR_WIDTH, height],
      colormap,
      isCrowded,
      numbered: { x: false, y: 'right' },
    })
    right = width + 12 + BAR_WIDTH + numbersWidth([panel], height) + 1.5 * LINE
    sheet.upright(bar.label, right - 10, height / 2)
  }
  const bottom = height + 2.8 * LINE + sheet.legend(legend, height + 2.6 * LINE, width)
  const [x, y] = [-numbers - 1.5 * LINE, title ? -2 * LINE : -LINE].map(Math.floor)
  const box = { x, y, width: Math.ceil(right - x), height: Math.ceil(bottom - y) }
  const svg = element(sheet.document, 'svg', {
    xmlns: 'http://www.w3.org/2000/svg',
    width: box.width,
    height: box.height,
    viewBox: Object.values(box).join(' '),
    'font-family': `${FONT}, Verdana, sans-serif`,
    'font-size': FONT_SIZE,
    color: INK,
    fill: INK,
  })
  svg.append(element(sheet.document, 'rect', { ...box, fill: 'white' }), ...sheet.parts)
  return `${svg.outerHTML}\n`
}
