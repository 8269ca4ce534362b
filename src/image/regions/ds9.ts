// DS9's region files: commands parted by lines or semicolons, each a coordinate system or a shape with its numbers.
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

const FORMS: Readonly<Record<string, string>> = {
  CIRCLE: '(x, y, radius)',
  ANNULUS: '(x, y, inner, outer)',
  ELLIPSE: '(x, y, radius, radius, angle)',
  BOX: '(x, y, width, height, angle)',
  POLYGON: '(x1, y1, x2, y2, x3, y3, ...)',
}
const MARKER = /^(\w+ )?point\b|^(line|vector|text|ruler|compass|projection|segment)\b/i
const SYSTEM = /^(image|physical|fk[45]|[bj]\d{4}|icrs|galactic|ecliptic|linear|amplifier|detector|wcs[a-z0]?)$/i
const WITH_UNIT = new RegExp(`^(${NUMBER})([dr"'pi]?)$`, 'i')
const UNITS: Readonly<Record<string, string>> = { '': 'deg', d: 'deg', r: 'rad', '"': 'arcsec', "'": 'arcmin' }

/** A frame on the sky; 'wcs' for the image's own; or 'image' for pixels. */
type System = string

function systemOf(word: string): System {
  if (/^(image|physical)$/i.test(word)) return 'image'
  return /^wcs$/i.test(word) ? 'wcs' : skyFrame(word)
}

/** A number in pixels, or else an angle with its unit spelt out. */
function measure(word: string, system: System): number | string {
  const [, number, written] = WITH_UNIT.exec(word) ?? []
  if (number === undefined) return word
  const unit = written.toLowerCase()
  return unit === 'p' || unit === 'i' || (unit === '' && system === 'image') ? pixelCount(number) : number + UNITS[unit]
}

function pointOf(first: string, second: string, system: System): RegionPoint {
  const [x, y] = [measure(first, system), measure(second, system)]
  if (typeof x === 'number' && typeof y === 'number') return { x: x - 1, y: y - 1 }
  if (typeof x === 'number' || typeof y === 'number' || system === 'image')
    refuse(
      `(${first}, ${second}) is not a position in pixels. For one on the sky, put fk5 or icrs on a line before it.`,
    )
  const inDegrees = (angle: string): string => angle.replace(/^([^:]+):([^:]+):([^:]+)$/, '$1d$2m$3s')
  return skyPoint(system === 'GALACTIC' ? inDegrees(x) : x, inDegrees(y), system === 'wcs' ? undefined : system)
}

function lengthOf(word: string, system: System): Length {
  const size = measure(word, system)
  if (typeof size === 'number') return positiveLength(word, { value: size, unit: 'pixel' })
  return positiveLength(word, { value: quantityOf(size, 'angle').value, unit: 'radian' })
}

function shapeOf(word: string, words: readonly string[], system: System): Pick<SkyRegion, 'shape' | 'hole'> {
  const name = word.toUpperCase()
  const form =
    FORMS[name] ??
    refuse(`recube lacks the shape ${quoted(word)}. It has ${Object.keys(FORMS).join(', ').toLowerCase()}.`)
  const count = words.length
  const fits = { CIRCLE: count === 3, POLYGON: count >= 6 && count % 2 === 0 }[name] ?? count >= 4
  if (!fits) refuse(`This ${word} has ${count} values, and must have the form ${word}${form}.`)
  const point = (index: number): RegionPoint => pointOf(words[2 * index], words[2 * index + 1], system)
  if (name === 'POLYGON')
    return { shape: { kind: 'polygon', vertices: Array.from({ length: count / 2 }, (_, at) => point(at)) } }

  const isRound = name === 'CIRCLE' || name === 'ANNULUS'
  const sizes = words.slice(2).flatMap((size) => (isRound ? [size, size] : [size]))
  const angle = sizes.length % 2 === 1 ? quantityOf(`${measure(sizes.pop() as string, 'wcs')}`, 'angle').value : 0
  const lengths = sizes.map((size) => lengthOf(size, system))
  const ring = (at: number): Shape => ({
    kind: name === 'BOX' ? 'rectangle' : 'ellipse',
    centre: point(0),
    sizes: [lengths[at], lengths[at + 1]],
    angle,
  })
  // Several nested outlines make an annulus, from the first to the last.
  return { shape: ring(lengths.length - 2), ...(lengths.length > 2 && { hole: ring(0) }) }
}

/** What the properties say of `include`, outside any text. */
function includes(properties: string): boolean | undefined {
  const said = /\binclude ?= ?(\w+)/i.exec(properties.replace(/= ?(\{[^}]*\}|"[^"]*"|'[^']*')/g, ''))
  return said ? !/^(0|false|no)$/i.test(said[1]) : undefined
}

export function parseDs9(text: string, source: string): RegionSet {
  const regions: SkyRegion[] = []
  const markers: number[] = []
  let system: System = 'image'
  let includesByDefault = true

  function obey(line: number, command: string, properties: string): void {
    if (SYSTEM.test(command)) system = systemOf(command)
    else if (/^global\b/i.test(command)) includesByDefault = includes(`${command} ${properties}`) ?? includesByDefault
    else if (MARKER.test(command.replace(/^[+-] ?/, ''))) markers.push(line)
    else if (!/^composite\b/i.test(command)) {
      const [, sign, word, enclosed, bare] =
        /^([+-]?) ?([a-z]\w*)(?: ?\(([^()]*)\)| ([\d.+-][^()]*))$/i.exec(command) ??
        refuse(`${quoted(command)} is not a region like circle(120, 98, 15). A comment starts with #.`)
      const words = (enclosed ?? bare).trim().split(/ ?, ?| /)
      const excluded = sign === '' ? !(includes(properties) ?? includesByDefault) : sign === '-'
      regions.push({ line, excluded, ...shapeOf(word, words, system) })
    }
  }

  for (const [line, content] of linesOf(text)) {
    const [, commands, properties] = /^([^#]*)#?(.*)$/.exec(content) as RegExpExecArray
    // The members of a composite end in bars.
    const parts = commands
      .replace(/\{[^}]*\}|\|\|/g, '')
      .split(';')
      .flatMap((part) => part.trim() || [])
    for (const [index, command] of parts.entries())
      atLine(source, line, () => obey(line, command, index === parts.length - 1 ? properties : ''))
  }
  // DS9 saves regions in the order of its display, so an exclusion holds wherever it stands.
  return { source, format: 'ds9', regions: regions.sort((a, b) => Number(a.excluded) - Number(b.excluded)), markers }
}
