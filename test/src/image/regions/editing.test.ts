import fc from 'fast-check'
import { expect, test } from 'vitest'
import { addRegion, listRegions, removeRegion } from '../../../../src/image/regions/edit-crtf.ts'
import { headerAt, select } from './support.ts'

const header = headerAt()
const BOX = {
  kind: 'box',
  points: [
    [1.5, 1.5],
    [5.5, 4.5],
  ],
  excluded: false,
} as const
const CIRCLE = 'circle[[20pix, 20pix], 3pix]'
const list = (bytes) => listRegions(Buffer.from(bytes), 'a.crtf', header)
const add = (bytes, drawn = {}) => addRegion(Buffer.from(bytes), 'a.crtf', { ...BOX, ...drawn }, header)
const remove = (bytes, id) => removeRegion(Buffer.from(bytes), 'a.crtf', id)
const areas = (bytes) =>
  select(String(bytes)).map((runs) => runs.reduce((area, end, at) => area + (at % 2 ? end : -end), 0))

test('shapes are listed as they were written or drawn', () => {
  const text = `${CIRCLE}, range=[2chan, 4chan]\n- centerbox[[9pix, 9pix], [2pix, 2pix]]\nannulus[[9pix, 9pix], [1pix, 2pix]]`
  const drawn = [
    {},
    { kind: 'ellipse', channels: [5, 5] },
    {
      kind: 'polygon',
      points: [
        [0, 0],
        [4, 0],
        [0, 4],
      ],
    },
  ]
  expect(
    list(drawn.reduce(add, text)).map(({ kind, channels, excluded, hole }) => [kind, channels, excluded, !!hole]),
  ).toEqual([
    ['circle', [2, 4], false, false],
    ['box', [0, 7], true, false],
    ['annulus', [0, 7], false, true],
    ['box', [0, 7], false, false],
    ['ellipse', [5, 5], false, false],
    ['polygon', [0, 7], false, false],
  ])
})

test('no global line changes where a drawn shape holds', () => {
  const globals = '#CRTFv0\nglobal coord=GALACTIC, range=[1chan, 2chan], frame=BARY, corr=[Q]\n'
  expect(areas(add(globals))).toEqual(Array(8).fill(12))
  expect(list(add(globals))[0].hasRange).toBe(false)
  expect(areas(add(globals, { channels: [4, 5] }))).toEqual([0, 0, 0, 0, 12, 12, 0, 0])
})

test('a region is found after lines are added above it, and refused once it is edited or gone', () => {
  const drawn = String(add(`#CRTFv0\n${CIRCLE}\n`))
  const [circle, box] = list(drawn)
  const edited = drawn.replace('\n', '\nbox[[30pix, 30pix], [31pix, 31pix]]\n')
  const removed = remove(edited, box.id)
  expect(String(removed)).toBe(edited.replace(/^box.*deg/m, '# $&'))
  expect(() => remove(removed, box.id)).toThrow('no longer in a.crtf')
  expect(() => remove(drawn.replace('3pix', '4pix'), circle.id)).toThrow('no longer in a.crtf')
  const twins = `${CIRCLE}\n${CIRCLE}\n`
  expect(String(remove(twins, list(twins)[1].id))).toBe(`${CIRCLE}\n# ${CIRCLE}\n`)
  expect(() => remove(remove(twins, list(twins)[0].id), list(twins)[0].id)).toThrow('no longer in a.crtf')
})

test('a DS9 file is listed, but not edited', () => {
  for (const text of ['circle(5,5,2)\n', '# Region file format: DS9\nimage\n'])
    expect(() => add(text)).toThrow('holds DS9')
  expect(() => remove('circle(5,5,2)', list('circle(5,5,2)')[0].id)).toThrow('holds DS9')
})

test('whatever is drawn and removed, in any encoding, the rest of the file keeps its bytes', () => {
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(text, 'latin1'),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  ]
  const line = fc.constantFrom('', '# é°  ', ` ${CIRCLE} label="ð"`, `-${CIRCLE}`, `ann ${CIRCLE}`, 'global color=red')
  const file = fc.array(fc.tuple(line, fc.constantFrom('\n', '\r\n')), { minLength: 1 })
  const edits = fc.array(fc.option(fc.nat(), { freq: 2 }))
  const property = fc.property(file, fc.constantFrom(...encodings), edits, (start, encode, steps) => {
    const lines = [['#CRTFv0', start[0][1]], ...start].map((parts) => parts.join(''))
    let bytes = encode(lines.join(''))
    for (const step of steps) {
      const regions = list(bytes)
      const chosen = step === null ? undefined : regions[step % regions.length]
      if (chosen) lines[chosen.line - 1] = `# ${lines[chosen.line - 1]}`
      else lines.push(String(add('')).split('\n')[1] + start[0][1])
      bytes = chosen ? remove(bytes, chosen.id) : add(bytes)
      expect(bytes).toEqual(encode(lines.join('')))
    }
  })
  fc.assert(property, { seed: 19, numRuns: 60 })
})
