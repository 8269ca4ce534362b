import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ParameterError } from '../../../../src/errors.ts'
import { selectBaselines } from '../../../../src/vis/selection/antenna.ts'
import { selectCorrelations } from '../../../../src/vis/selection/correlation.ts'
import { checkSyntax } from '../../../../src/vis/selection/syntax.ts'
import { formatTime, selectTimes } from '../../../../src/vis/selection/timerange.ts'
import { parseUvRanges, referenceFrequency, uvTest } from '../../../../src/vis/selection/uvrange.ts'

const withNames = (names) => ({
  antennas: names.map((name, id) => ({ name, station: `A${100 + id}`, position: [100 * id, 0, 0] })),
})
const meta = withNames(['DA41', 'DA42', 'DV03', 'DV14', 'DV15'])
const IDS = [0, 1, 2, 3, 4]
const PAIRS = IDS.flatMap((one) => IDS.slice(one).map((other) => [one, other]))

function pairsOf(text, of = meta) {
  const { has } = selectBaselines(text, of)
  return PAIRS.filter((pair) => has(...pair))
    .map((pair) => pair.join(''))
    .join(' ')
}

describe('antenna', () => {
  test.each([
    ['0', '01 02 03 04'],
    ['0&&*', '00 01 02 03 04'],
    ['DA*&&&', '00 11'],
    ['DV*&', '23 24 34'],
    ['0,1&&', '00 01 11'],
    [' DV14 & DA41, DA42\r\n', '03 13'],
    ['DV1[45]&', '34'],
    ['A102&@A103', '23'],
    ['(DV14,DV15)@(A104)&"DA41"', '04'],
    ['!0~3', '00 11 22 33 44'],
    ['0;!0&1', '02 03 04'],
    ['>350m', '04'],
    ['250~350m', '03 14'],
    ['0.25~0.35km', '03 14'],
  ])('%j', (text, pairs) => expect(pairsOf(text)).toBe(pairs))

  test('a number is a name before it is an id, as in CASA', () => {
    const vla = withNames(['5', '3', '40', 'A', 'B'])
    expect(['5&3', '40&3', '0&1', '3~5&'].map((text) => pairsOf(text, vla))).toEqual(['01', '12', '01', '01 04 14'])
  })

  test('a name that matches nothing is refused, where CASA would drop it', () => {
    expect(() => pairsOf('DA41,DA99')).toThrow("No antenna matches 'DA99'. The antennas are 0 DA41@A100, 1 DA42@A101")
    expect(() => pairsOf('DA41@A101')).toThrow("No antenna matches 'DA41@A101'")
  })

  test('terms add and take away baselines from left to right, by id or by name', () => {
    const some = fc.subarray(IDS, { minLength: 1 })
    const term = fc.tuple(fc.boolean(), some, fc.constantFrom('', '&', '&&', '&&&'), some, fc.boolean())
    const agrees = fc.property(fc.array(term, { minLength: 1, maxLength: 4 }), (terms) => {
      const chosen = new Set(terms[0][0] ? PAIRS : [])
      const texts = terms.map(([isNegated, first, joint, second, byName]) => {
        const others = { '': IDS, '&&&': first }[joint] ?? second
        for (const one of first) {
          for (const other of others) {
            if (one === other ? joint.length < 2 : joint === '&&&') continue
            const pair = PAIRS.find(([a, b]) => a === Math.min(one, other) && b === Math.max(one, other))
            chosen[isNegated ? 'delete' : 'add'](pair)
          }
        }
        const list = (ids) => ids.map((id) => (byName ? meta.antennas[id].name : id)).join()
        return `${isNegated ? '!' : ''}${list(first)}${joint}${others === second ? list(second) : ''}`
      })
      const { has } = selectBaselines(texts.join(';'), meta)
      for (const pair of PAIRS)
        expect([has(...pair), has(...pair.toReversed())]).toEqual(Array(2).fill(chosen.has(pair)))
    })
    fc.assert(agrees, { seed: 1 })
  })
})

describe('timerange', () => {
  const MIDNIGHT = 59_600 * 86_400
  const first = { time: MIDNIGHT + 3600, exposure: 6 }

  test.each([
    ['01:00:00~01:00:10', [3600, 3610], [3599.9, 3610.1, 90_005]],
    ['[01:00:00~01:00:10]', [3597.1, 3612.9], [3596.9, 3613.1]],
    ['01:00:00', [3597.1, 3602.9], [3596.9, 3603.1]],
    ['23:59:00+0:2:0', [86_340, 86_460], [86_461]],
    ['2022/01/22/00:00:00~00:00:01.5', [86_401.5], [1, 86_401.6]],
    ['2022-01-21T23:00:00 ~ 2022-01-22 01:00:00', [82_800, 90_000], [90_001]],
    ['<0:0:5, >*/*/*/23:00:00', [-1e6, 5, 82_800, 1e6], [6]],
  ])('%j', (text, inside, outside) => {
    const { has } = selectTimes(text, first)
    expect([...inside, ...outside].filter((seconds) => has(MIDNIGHT + seconds))).toEqual(inside)
  })

  test('a time that a message prints selects that time alone', () => {
    const roundTrips = fc.property(fc.integer({ min: 4e12, max: 6e12 }), (milliseconds) => {
      const time = milliseconds / 1000
      const { has } = selectTimes(`${formatTime(time)}~${formatTime(time)}`, first)
      expect([has(time - 0.001), has(time), has(time + 0.001)]).toEqual([false, true, false])
    })
    fc.assert(roundTrips, { seed: 1 })
  })

  test('impossible times are refused', () => {
    expect(() => selectTimes('23:00:00~00:30:00', first)).toThrow('If it passes midnight, give both dates.')
    expect(() => selectTimes('2022/02/30/01:00:00', first)).toThrow('There is no date 2022/2/30.')
    expect(() => selectTimes('01:75:00', first)).toThrow('75 minutes')
  })
})

describe('uvrange', () => {
  const window = { frequencies: Float64Array.of(299_792_458e3, 3e11) }

  test.each([
    ['<300', [0, 300], [301]],
    ['100m ~ 0.3km, >1km', [100, 300, 1000], [99, 999]],
    ['50~100klambda', [50.1, 99.9], [49.9, 100.1]],
    ['<0.1mlambda', [99.9], [100.1]],
    ['200~300m:10%', [180.1, 329.9], [179.9, 330.1]],
  ])('%j', (text, inside, outside) => {
    expect([...inside, ...outside].filter(uvTest(parseUvRanges(text), window))).toEqual(inside)
  })

  test('the reference frequency goes with the channels that the file had', () => {
    const reference = { frequency: 9, first: 5, last: 3 }
    expect(referenceFrequency({ frequencies: [5, 4, 3], reference })).toBe(9)
    expect(referenceFrequency({ frequencies: [5, 4], reference })).toBe(4)
  })
})

test('correlations keep the order of the data', () => {
  const polarizations = [['XX', 'XY', 'YX', 'YY'], ['XX'], ['RR']]
  expect(selectCorrelations('yy, XX', polarizations, [0, 1])).toEqual([[0, 3], [0], []])
  expect(() => selectCorrelations('XX RR', polarizations, [1])).toThrow("'RR'. The correlations are XX.")
})

test.each([
  ['antenna', '9&10&11', "after '9&10', but character 5 is '&'"],
  ['antenna', '9,!10', "character 3 is '!'"],
  ['antenna', 'DV14~DV19', "character 5 is '~'"],
  ['timerange', '10:36~10:37', "':' and seconds after '10:36', but character 6 is '~'"],
  ['timerange', '[1:0:0~2:0:0', "a ']' after '[1:0:0~2:0:0', but it ends"],
  ['uvrange', '10-300m', "character 3 is '-'"],
  ['uvrange', '<100kl', "character 5 is 'k'"],
  ['correlation', 'XX,1', "character 4 is '1'"],
])('a syntax error in %s %j points at its character', (kind, text, message) => {
  expect(() => checkSyntax(kind, text)).toThrow(message)
})

test('any text is read, or refused as a bad parameter at a character that it has', () => {
  const parts = [...'019~:;,&!@*<>=+. "/[]()%-', 'DA41', 'km', 'klambda', '01:00:00', '2022/01/21/', 'XX']
  const text = fc.array(fc.constantFrom(...parts)).map((pieces) => pieces.join('').replace(/ +/g, ' ').trim())
  const readers = [
    pairsOf,
    parseUvRanges,
    (written) => selectTimes(written, { time: 5e9, exposure: 1 }),
    (written) => selectCorrelations(written, [['XX']], [0]),
  ]
  const neverCrashes = fc.property(text, (written) => {
    for (const read of readers) {
      try {
        read(written)
      } catch (error) {
        expect(error).toBeInstanceOf(ParameterError)
        const [, place, character] = /character (\d+) is '(.)'/.exec(error.message) ?? []
        if (place) expect(written[place - 1]).toBe(character)
      }
    }
  })
  fc.assert(neverCrashes, { seed: 1, numRuns: 500 })
})
