// CASA's Region Text Format: on each line a shape, its values in nested brackets, and settings as name=value.
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import type { SpectralRange, Veltype } from './region.ts'
import { atLine, type Length, type RegionPoint, type RegionSet, type Shape, type SkyRegion } from './region.ts'
import {
  linesOf,
  NUMBER,
  pixelCount,
  positiveLength,
  quantityOf,
  quoted,
  refuse,
  skyFrame,
  skyPoint,
} from './values.ts'

/** How each shape is written. A shape's brackets and commas must be those of its form. */
const FORMS: Readonly<Record<string, string>> = {
  BOX: '[[x1, y1], [x2, y2]]',
  CENTERBOX: '[[x, y], [width, height]]',
  ROTBOX: '[[x, y], [width, height], angle]',
  POLY: '[[x1, y1], [x2, y2], [x3, y3], ...]',
  CIRCLE: '[[x, y], radius]',
  ANNULUS: '[[x, y], [inner, outer]]',
  ELLIPSE: '[[x, y], [major, minor], angle]',
}
const MARKERS = ['SYMBOL', 'TEXT', 'LINE', 'VECTOR']
const MEANINGFUL = ['coord', 'range', 'corr', 'frame', 'veltype', 'restfreq']
const STYLE = /^(color|line(width|style)|sym(size|thick)|font(size|style)?|usetex|label(color|pos|off)?)$/
const FREQUENCY_FRAMES = ['REST', 'LSRK', 'LSRD', 'BARY', 'GEO', 'TOPO', 'GALACTO', 'LGROUP', 'CMB']
const STOKES = /^([IQUV]|[RL]{2}|[XY]{2})$/
const VELTYPES: Readonly<Record<string, Veltype>> = {
  RADIO: 'radio',
  OPTICAL: 'optical',
  Z: 'optical',
  RELATIVISTIC: 'relativistic',
  BETA: 'relativistic',
  TRUE: 'relativistic',
}
const IN_PIXELS = new RegExp(`^${NUMBER} ?pix(?:els?)?$`, 'i')
const IN_CHANNELS = new RegExp(`^${NUMBER} ?(?:chan(?:nel)?s?|pix)$`, 'i')

interface CrtfSettings extends Partial<Omit<SpectralRange, 'kind' | 'ends'>> {
  readonly coord?: string
  readonly range?: Pick<SpectralRange, 'kind' | 'ends'>
  readonly stokes?: readonly string[]
}

const listed = (value: string): string[] => value.split(/[[\],]/).flatMap((word) => word.trim() || [])

function rangeOf(value: string): CrtfSettings['range'] {
  const ends = listed(value).map((word) => {
    if (IN_CHANNELS.test(word)) return { kind: 'channel', value: pixelCount(word) }
    if (!Number.isNaN(Number(word))) refuse(`The range's ${quoted(word)} has no unit. Add chan, GHz or km/s.`)
    return quantityOf(word, 'frequency', 'velocity')
  })
  if (ends.length === 0) return undefined
  if (ends.length !== 2 || ends[0].kind !== ends[1].kind)
    refuse(`range=${value} must have two ends of one kind, like [3chan, 8chan] or [-2km/s, 5km/s].`)
  return { kind: ends[0].kind as SpectralRange['kind'], ends: [ends[0].value, ends[1].value] }
}

function settingOf(name: string, value: string): CrtfSettings {
  const word = value.toUpperCase()
  const unknown = (choices: readonly string[]): never =>
    refuse(`${name} is ${quoted(value)}, and must be one of ${choices.join(', ')}.`)
  switch (name) {
    case 'coord':
      // Some programs mark regions in pixels so. Their units say the same.
      return { coord: /^(IMAGE|PIXEL)$/.test(word) ? undefined : skyFrame(value) }
    case 'range':
      return { range: rangeOf(value) }
    case 'corr': {
      const stokes = listed(word)
      if (!stokes.every((one) => STOKES.test(one))) unknown(['I', 'Q', 'U', 'V', 'or a hand such as XX'])
      return { stokes: stokes.length > 0 ? stokes : undefined }
    }
    case 'frame':
      return { frame: FREQUENCY_FRAMES.includes(word) ? (word as FrequencyFrame) : unknown(FREQUENCY_FRAMES) }
    case 'veltype':
      return { veltype: VELTYPES[word] ?? unknown(Object.keys(VELTYPES)) }
    case 'restfreq':
      return { restFrequency: quantityOf(value, 'frequency').value }
    default:
      return STYLE.test(name) ? {} : refuse(`There is no setting ${quoted(name)}. There are ${MEANINGFUL.join(', ')}.`)
  }
}

/** A value runs to the next setting, so a font's name may hold spaces, and a quoted label anything. */
const SETTING = /^(\w+) ?= ?('.*?'|".*?"|\[[^\]]*\]|[^,[]*?)(?= ?,| \w+ ?[=[]| #| ?;?$)/

function settingsOf(text: string): CrtfSettings {
  const settings: CrtfSettings = {}
  for (let rest = text; ; ) {
    rest = rest.replace(/^[ ,;]+/, '')
    if (rest === '' || rest.startsWith('#')) return settings
    const [whole, name, value] =
      SETTING.exec(rest) ?? refuse(`${quoted(rest)} is not a setting like coord=ICRS. Give each region its own line.`)
    Object.assign(settings, settingOf(name.toLowerCase(), value.replace(/^(['"])(.*)\1$/, '$2')))
    rest = rest.slice(whole.length)
  }
}

function lengthOf(word: string): Length {
  if (IN_PIXELS.test(word)) return positiveLength(word, { value: pixelCount(word), unit: 'pixel' })
  if (!Number.isNaN(Number(word))) refuse(`The size ${quoted(word)} has no unit. Add pix or arcsec.`)
  return positiveLength(word, { value: quantityOf(word, 'angle').value, unit: 'radian' })
}

/** Its sides follow the axes of its corners' coordinates. */
function boxOf(first: RegionPoint, second: RegionPoint): Shape {
  if ('x' in first && 'x' in second)
    return { kind: 'polygon', vertices: [first, { ...first, x: second.x }, second, { ...second, x: first.x }] }
  if ('x' in first || 'x' in second) return refuse("Give both of a box's corners in pix, or neither.")
  return { kind: 'polygon', vertices: [first, { ...first, ra: second.ra }, second, { ...second, ra: first.ra }] }
}

function shapeOf(name: string, words: readonly string[], coord?: string): Pick<SkyRegion, 'shape' | 'hole'> {
  const point = (index: number): RegionPoint => {
    const [x, y] = words.slice(2 * index, 2 * index + 2)
    if (IN_PIXELS.test(x) !== IN_PIXELS.test(y)) refuse(`Give both of [${x}, ${y}] in pix, or neither.`)
    return IN_PIXELS.test(x) ? { x: pixelCount(x), y: pixelCount(y) } : skyPoint(x, y, coord)
  }
  const centred = (kind: 'rectangle' | 'ellipse', alongX: string, alongY: string): Shape => ({
    kind,
    centre: point(0),
    sizes: [lengthOf(alongX), lengthOf(alongY)],
    angle: words[4] ? quantityOf(words[4], 'angle').value : 0,
  })
  const [, , first, second] = words
  switch (name) {
    case 'BOX':
      return { shape: boxOf(point(0), point(1)) }
    case 'POLY':
      return { shape: { kind: 'polygon', vertices: Array.from({ length: words.length / 2 }, (_, at) => point(at)) } }
    case 'CENTERBOX':
    case 'ROTBOX':
      return { shape: centred('rectangle', first, second) }
    case 'CIRCLE':
      return { shape: centred('ellipse', first, first) }
    case 'ANNULUS': {
      const [inner, outer] = [lengthOf(first), lengthOf(second)]
      if (inner.unit === outer.unit && inner.value >= outer.value)
        refuse(`The inner radius ${quoted(first)} must be less than the outer, ${quoted(second)}.`)
      return { shape: centred('ellipse', second, second), hole: centred('ellipse', first, first) }
    }
    default:
      // At an angle of 0, an ellipse's first axis points north.
      return { shape: centred('ellipse', second, first) }
  }
}

const skeleton = (text: string): string => text.replaceAll(' ', '').replace(/[^[\],]+/g, 'v')

/** The length of the brackets that start the text, or 0 if they never close. */
function bracketed(text: string): number {
  for (let at = 0, depth = 0; at < text.length; at++) {
    if (text[at] === '[') depth++
    if (text[at] === ']' && --depth === 0) return at + 1
  }
  return 0
}

function regionOf(word: string, rest: string, globals: CrtfSettings): Omit<SkyRegion, 'line' | 'excluded'> {
  const name = word.toUpperCase()
  const form =
    FORMS[name] ??
    refuse(`recube lacks the shape ${quoted(word)}. It has ${Object.keys(FORMS).join(', ').toLowerCase()}.`)
  const values = rest.slice(0, bracketed(rest))
  const fits =
    name === 'POLY' ? /^\[\[v,v\](,\[v,v\]){2,}\]$/.test(skeleton(values)) : skeleton(values) === skeleton(form)
  if (!fits) refuse(`${quoted(word + rest)} must have the form ${word}${form}, on one line.`)
  const { coord, range, stokes, ...spectral } = { ...globals, ...settingsOf(rest.slice(values.length)) }
  return {
    ...shapeOf(name, listed(values), coord),
    ...(range && { range: { ...range, ...spectral } }),
    ...(stokes && { stokes }),
  }
}

export function parseCrtf(text: string, source: string): RegionSet {
  const regions: SkyRegion[] = []
  const markers: number[] = []
  let globals: CrtfSettings = {}
  for (const [line, content] of linesOf(text)) {
    if (content === '' || /^(#|[+-]? ?ann )/i.test(content)) continue
    atLine(source, line, () => {
      if (/^global\b/i.test(content)) {
        globals = { ...globals, ...settingsOf(content.slice('global'.length)) }
        return
      }
      const [, sign, word, rest] =
        /^([+-]?) ?([a-z]\w*) ?(\[.*)$/i.exec(content) ??
        refuse(`${quoted(content)} is not a region like circle[[120pix, 98pix], 2arcsec]. A comment starts with #.`)
      if (MARKERS.includes(word.toUpperCase())) markers.push(line)
      else regions.push({ line, excluded: sign === '-', ...regionOf(word, rest, globals) })
    })
  }
  return { source, format: 'crtf', regions, markers }
}
