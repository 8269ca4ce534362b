import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { imhead, immath } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { evaluate } from '../../../src/image/expression/evaluate.ts'
import { parseExpression } from '../../../src/image/expression/parse.ts'
import { fractileOf } from '../../../src/image/expression/reduce.ts'
import { surveyPlanes } from '../../../src/image/statistics.ts'
import { atOnce, resultOf } from '../../../src/image/statistics-survey.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { beamOf } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const _ = Number.NaN

function valuesOf(text, planes) {
  const program = parseExpression(text).terms.map((term) =>
    term.kind === 'name' ? { input: Number(term.name.slice(2)) } : (term.value ?? term.name),
  )
  return scoped(() => [
    ...evaluate(
      program,
      planes.map((plane) => filled(floats, plane)),
    ),
  ])
}

const blanking = (operate) => (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? _ : Number(operate(a, b)))
const comparing = (compare) => blanking((a, b) => compare(Math.fround(a), Math.fround(b)))
const SIGNS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
}
const COMPARISONS = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
}
const LOGIC = {
  '&&': (a, b) => (a === 0 || b === 0 ? 0 : blanking(() => 1)(a, b)),
  '||': (a, b) => (a === 1 || b === 1 ? 1 : blanking(() => 0)(a, b)),
}

/** Each is its text, and its value at one pixel. */
const joined = (table, side, wrap = (operate) => operate) =>
  fc.tuple(fc.constantFrom(...Object.keys(table)), side, side).map(([sign, a, b]) => ({
    text: `(${a.text} ${sign} ${b.text})`,
    at: (pixel) => wrap(table[sign])(a.at(pixel), b.at(pixel)),
  }))
const called = (name, operate, ...parts) =>
  fc.tuple(...parts).map((given) => ({
    text: `${name}(${given.map(({ text }) => text).join(', ')})`,
    at: (pixel) => Number(operate(...given.map(({ at }) => at(pixel)))),
  }))
const { number: formulas } = fc.letrec((tie) => ({
  number: fc.oneof(
    { maxDepth: 5, depthIdentifier: 'formula', depthSize: 'xlarge' },
    fc.constantFrom(0, 1).map((index) => ({ text: `IM${index}`, at: (pixel) => pixel[index] })),
    fc.constantFrom(0, 0.1, 2, 3.5).map((value) => ({ text: `${value}`, at: () => value })),
    { weight: 3, arbitrary: joined(SIGNS, tie('number')) },
    ...['abs', 'sqrt', 'floor', 'ceil'].map((name) => called(name, Math[name], tie('number'))),
    ...['min', 'max'].map((name) => called(name, Math[name], tie('number'), tie('number'))),
    called('-', (a) => -a, tie('number')),
    called('replace', (a, b) => (Number.isNaN(a) ? b : a), tie('number'), tie('number')),
    {
      weight: 3,
      arbitrary: called('iif', (holds, a, b) => [b, a][holds] ?? _, tie('condition'), tie('number'), tie('number')),
    },
    fc.tuple(tie('number'), tie('condition')).map(([a, b]) => ({
      text: `(${a.text})[${b.text}]`,
      at: (pixel) => (b.at(pixel) === 1 ? a.at(pixel) : _),
    })),
  ),
  condition: fc.oneof(
    { maxDepth: 5, depthIdentifier: 'formula', depthSize: 'xlarge' },
    joined(COMPARISONS, tie('number'), comparing),
    joined(LOGIC, tie('condition')),
    called('!', (a) => 1 - a, tie('condition')),
    called('isnan', Number.isNaN, tie('number')),
    called('mask', (a) => !Number.isNaN(a), tie('number')),
  ),
}))

describe('an expression', () => {
  test('gives what direct evaluation gives', () => {
    const values = [-2.5, -1, 0, 0.1, 2, 7, _].map(Math.fround)
    const pixels = values.flatMap((a) => values.map((b) => [a, b]))
    const planes = [0, 1].map((index) => pixels.map((pixel) => pixel[index]))
    const agrees = ({ text, at }) => {
      expect(valuesOf(text, planes)).toEqual(pixels.map((pixel) => Math.fround(at(pixel))))
    }
    fc.assert(fc.property(formulas, agrees), { seed: 8, numRuns: 300 })
  })

  test('has the usual functions, over more than one block, and keeps blanks', () => {
    const plane = Float32Array.from({ length: 4099 }, (_, index) => (index === 2050 ? Number.NaN : index / 1000 - 2))
    const names = 'sin cos tan asin acos atan sinh cosh tanh exp log log10 sign'.split(' ')
    const cases = {
      ...Object.fromEntries(names.map((name) => [`${name.toUpperCase()}(IM0)`, Math[name]])),
      'round(IM0)': (a) => Math.sign(a) * Math.round(Math.abs(a)),
      'amp(IM0, 2)': (a) => Math.hypot(a, 2),
      'pa(IM0, 2)': (a) => (Math.atan2(a, 2) * 90) / Math.PI,
      'IM0^0 + 1^IM0': (a) => 2 + 0 * a,
      '-IM0^2 + 2^IM0^2 * 2**-1': (a) => -(a ** 2) + 2 ** (a ** 2) / 2,
      '8 − 3 - IM0 / 4 / 2 * 1d-50 * 1e50': (a) => 5 - a / 8,
      'IM0 > 1 || IM0 < 0 && IM0 > -1': (a) => Number(a > 1 || (a < 0 && a > -1)) + 0 * a,
    }
    for (const [text, direct] of Object.entries(cases)) {
      const wrong = valuesOf(text, [plane]).findIndex((value, at) => {
        const expected = direct(plane[at])
        return !Object.is(value, expected) && !(Math.abs(value - expected) <= 1e-7 * Math.abs(expected))
      })
      expect(wrong, text).toBe(-1)
    }
  })

  test.each([
    ['IM0 + * 2', 'At character 7: a number, a name or a quoted path is missing.\n  IM0 + * 2\n        ^'],
    ['(IM0 + 1', 'character 9: an operator or ) is missing'],
    ['3 IM0', 'character 3: an operator is missing'],
    ['IM0 = 1', 'To compare, write =='],
    ['0 < IM0 < 1', 'character 9: a condition is compared with a number'],
    ['!IM0 > 0', 'takes a condition'],
    ['"a.pb > 1', 'no closing quote'],
    ['constructor(1)', 'there is no function constructor'],
    ['max(1, 2, 3)', 'max takes 1 or 2 arguments, not 3'],
    ['('.repeat(100), 'nested more than 64 deep'],
    ['1+'.repeat(3000), 'the limit is 4000'],
  ])('is refused at its mistake, number %#', (text, message) => expect(() => parseExpression(text)).toThrow(message))

  test('finds the fractile that sorting finds', () => {
    const planes = fc.array(fc.float32Array({ minLength: 1, noNaN: true }), { minLength: 1 })
    const agrees = (some, fraction) => {
      const sorted = Float32Array.from(some.flatMap((plane) => [...plane])).sort()
      const [all, limits] = [
        [Float32Array.of(_), ...some],
        [-Infinity, Infinity],
      ]
      const surveyor = (survey) => atOnce(surveyPlanes({ survey, limits }, all, (plane) => filled(floats, plane)))
      expect(scoped(() => resultOf(fractileOf(surveyor, fraction)))).toBe(
        sorted[Math.floor((sorted.length - 1) * fraction + 0.01)],
      )
    }
    fc.assert(fc.property(planes, fc.constantFrom(0, 0.3, 0.75, 1), agrees), { seed: 8, numRuns: 30 })
  })
})

const imageOf = (planes, header = headerOf(2, 2, radioChannels(planes.length))) =>
  cubeOf({ header, planes: planes.map((plane) => Float32Array.from(plane)) })
const cube = imageOf([
  [1, 2, 3, _],
  [4, 5, 6, 7],
])
const map = imageOf([[2, 2, 0, 4]])
const listed = (planes) => planes.flatMap((plane) => [...plane])

describe('immath', () => {
  test('combines cubes, maps, numbers and reductions', async () => {
    const three = defineTask({ name: 'three', run: () => 3 })(null)
    const halved = radioChannels(2).map(({ frequency, width }) => ({ frequency: frequency / 2, width: width / 2 }))
    const header = headerOf(2, 2, halved)
    const otherLine = imageOf(
      [
        [2, 4, 6, 8],
        [8, 10, 12, 14],
      ],
      { ...header, unit: 'K', spectral: { ...header.spectral, restFrequency: header.spectral.restFrequency / 2 } },
    )
    const inJanskys = imhead(otherLine, { mode: 'put', hdkey: 'bunit', hdvalue: 'Jy/beam' })
    const cases = [
      [immath([cube, three, 10], { expr: 'a * b + IM2', varnames: ['a', 'b'] }), [13, 16, 19, _, 22, 25, 28, 31]],
      [immath([map, cube], { expr: 'IM0 * IM1', stretch: true }), [2, 4, 0, _, 8, 10, 0, 28]],
      [immath([map, cube], { expr: 'IM1 - sum(IM0)', stretch: true }), [-7, -6, -5, _, -4, -3, -2, -1]],
      [
        immath(cube, { expr: 'IM0 - median(IM0[IM0 > mean(IM0)]) + 3 * variance(IM0)' }),
        [9, 10, 11, _, 12, 13, 14, 15],
      ],
      [immath(cube, { expr: 'replace(IM0, max(IM0))', box: '0,1,1,1', chans: '0' }), [3, 3]],
      [immath([cube, map], { expr: 'replace(IM0, 0)', mask: 'IM1 > 1', stretch: true }), [1, 2, _, 0, 4, 5, _, 7]],
      [immath([cube, otherLine], { expr: 'IM1 / IM0' }), [2, 2, 2, _, 2, 2, 2, 2]],
      [immath([cube, inJanskys], { mode: 'spix' }), [-1, -1, -1, _, -1, -1, -1, -1]],
    ]
    const units = ['', 'IM0'].map((imagemd) => immath([cube, otherLine], { expr: 'IM1 * IM0', imagemd }))
    const { values } = await project().run({ pixels: cases.map(([image]) => pixelsOf(image)), units })
    expect(values.pixels.map(listed)).toEqual(cases.map(([, expected]) => expected))
    expect(values.units.map(({ header }) => header.unit)).toEqual(['K', 'Jy/beam'])
  })

  test('stores only what is expensive, and recomputes only the plane that changed', async () => {
    const { run, computed } = project()
    const made = () => computed.filter((stage) => stage.startsWith('immath')).length
    await run([immath(cube, { expr: '2 * IM0' }), immath(cube, { expr: 'exp(IM0)' })])
    expect(made()).toBe(2)
    await run(
      immath(
        imageOf([
          [1, 2, 3, _],
          [0, 0, 0, 0],
        ]),
        { expr: 'exp( IM0 )' },
      ),
    )
    expect(made()).toBe(1)
  })

  test.each([
    [[cube, imageOf([[1, 2]], headerOf(2, 1, radioChannels(1)))], 'IM0 and IM1 have 2 x 2 and 2 x 1 pixels'],
    [[cube, map], 'set stretch: true'],
    [[cube], 'At character 7: IM1 is not among the variables, IM0.'],
    [[cube, 'cube.pb'], 'Images are passed as handles'],
  ])('refuses before any work, number %#', async (inputs, message) => {
    const { run, computed } = project()
    await expect(run(immath(inputs, { expr: 'IM0 + IM1' }))).rejects.toThrow(message)
    expect(computed).toEqual([])
  })
})

describe('images of unlike beams or units', () => {
  const imageIn = (unit, beam) =>
    cubeOf({
      header: headerOf(2, 1, radioChannels(1), { unit }),
      planes: [Float32Array.of(1, 2)],
      ...(beam && { beams: [beam] }),
    })
  const [sharp, turned] = [0, 40].map((angle) => beamOf(1, 0.6, angle))
  const images = [imageIn('Jy/beam', sharp), imageIn('Jy/beam', turned), imageIn('mJy/beam', sharp), imageIn('')]

  test.each([
    ['IM0 - IM1', /IM0 and IM1 have different beams.*imsmooth/],
    ['2 * IM0[IM0 > 0] / sqrt(IM1)', /different beams/],
    ['iif(IM3 > 1, IM0, IM1)', /different beams/],
    ['IM0 + IM2', /IM0 is in Jy\/beam and IM2 in mJy\/beam.*\(0.001 \* IM2\)/],
  ])('%s is refused', (expr, message) => expect(project().run(immath(images, { expr }))).rejects.toThrow(message))

  test.each([
    ['iif(IM1 > 1, IM0, 0)', 'Jy/beam'],
    ['IM0[IM1 > 1] - mean(IM1)', 'Jy/beam'],
    ['IM3 * IM0', 'Jy/beam'],
    ['IM0 + 0.001 * IM2', 'Jy/beam'],
    ['100 * (IM0 / IM0)', ''],
    ['IM2 / IM0', 'mJy/Jy'],
  ])('%s has the beam of the image that gives its values, and is in %j', async (expr, unit) => {
    const { values } = await project().run(immath(images, { expr }))
    expect([values.header.unit, values.beams]).toEqual([unit, [sharp]])
  })
})
