import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ParameterError } from '../../../../src/errors.ts'
import { selectChannels } from '../../../../src/vis/selection/channels.ts'
import { selectFields } from '../../../../src/vis/selection/field.ts'
import { selectIds } from '../../../../src/vis/selection/ids.ts'
import { selectStates } from '../../../../src/vis/selection/intent.ts'
import { complement, mergeRanges } from '../../../../src/vis/selection/ranges.ts'
import { checkSyntax } from '../../../../src/vis/selection/syntax.ts'
import { selectWindows } from '../../../../src/vis/selection/window.ts'
import { casaAnswers, evenWindow } from '../../../support/frames.ts'

const casa = casaAnswers('selection')
const meta = {
  fields: casa.fields.map((name) => ({ name })),
  states: casa.states,
  windows: casa.windows.map(evenWindow),
}

const expand = (ranges) =>
  ranges.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index))

/** From CASA's rows of window, first, last and step. */
function asWindows(rows) {
  return [...new Set(rows.map(([window]) => window))].map((window) => {
    const channels = rows
      .filter(([id]) => id === window)
      .flatMap(([, first, last, step]) => expand([[first, last]]).filter((channel) => (channel - first) % step === 0))
    return { window, channels: mergeRanges(channels.map((channel) => [channel, channel])) }
  })
}

/** Where we differ on purpose. Null is a refusal: CASA drops a term, or takes something that was not asked for. */
const DIFFERENCES = {
  field: { '1,50': null, '/D.*k/': null, '>1<4': [2, 3] },
  intent: { '*PHASE*,*NOPE*': null },
  spw: {
    '0,9': null,
    '0:64': null,
    '0:70~80': null,
    '0:0~5;70~80': null,
    '0:-1~5': null,
    '0:1.5~4.5': null,
    '>1<4': [
      [2, 0, 63, 1],
      [3, 0, 63, 1],
    ],
    '0:*': [[0, 0, 63, 1]],
    '0:<5': [[0, 0, 4, 1]],
    '0:>60': [[0, 61, 63, 1]],
    'BB_2#SW-01#FULL_RES': [
      [1, 0, 63, 1],
      [5, 0, 63, 1],
    ],
    '*SW-01*:1~2': casa.windows.map((_, window) => [window, 1, 2, 1]),
    '1:232.51~232.5GHz': [[1, 15, 24, 1]],
  },
}

describe.each([
  ['field', selectFields, (ids) => ids],
  ['intent', selectStates, (ids) => ids],
  ['spw', selectWindows, asWindows],
])('%s beside CASA', (kind, select, shape) => {
  test.each(casa[kind])('%j', (text, answer) => {
    const expected = text in DIFFERENCES[kind] ? DIFFERENCES[kind][text] : answer
    if (expected === null) expect(() => select(text, meta)).toThrow(ParameterError)
    else expect(select(text, meta)).toEqual(shape(expected))
  })

  test('no text selects everything', () => {
    expect(select(' ', meta)).toEqual(select('*', meta))
  })
})

test('equal selections give equal results', () => {
  for (const text of ['0:0~9;10~20', '0:10~20,0:0~12', ' 0 : 0 ∼ 20\r\n'])
    expect(selectWindows(text, meta)).toEqual([{ window: 0, channels: [[0, 20]] }])
})

test('a refusal names the term at fault and what there is', () => {
  expect(() => selectFields('0,Dsik', meta)).toThrow(
    "No field matches 'Dsik'. The fields are 0 'J0730-1141', 1,6 'Disk'",
  )
  expect(() => selectWindows('0:1~5;70~80', meta)).toThrow(/'70~80' matches no channel of window 0 .*0~63/)
  expect(() => selectStates('TARGET', meta)).toThrow(/'TARGET'.*OBSERVE_TARGET#ON_SOURCE/)
  expect(() => selectIds('3,4', [1, 2, 3, 7], 'scan')).toThrow("No scan matches '4'. The scans are 1~3, 7.")
  expect(() => selectChannels('12~20', 12)).toThrow('The image has channels 0~11.')
})

test('a syntax error points at its character, with no data at hand', () => {
  expect(() => checkSyntax('spw', '0:5-9')).toThrow("after '0:5', but character 4 is '-'")
  expect(() => checkSyntax('chans', '5~')).toThrow("after '5~', but it ends")
  expect(() => checkSyntax('scan', '9~5')).toThrow('Write 5~9')
  expect(() => checkSyntax('field', 'Anything at all')).not.toThrow()
})

test('scans and planes are picked by ids, ranges and bounds', () => {
  expect(selectIds('7, 2~5', [7, 1, 2, 3], 'scan')).toEqual([2, 3, 7])
  expect(selectIds('', [7, 1], 'scan')).toEqual([1, 7])
  expect(selectChannels('3,5;7~9', 12)).toEqual([3, 5, 7, 8, 9])
  expect(selectChannels('<2, >=10', 12)).toEqual([0, 1, 10, 11])
  expect(selectChannels('>3 && <=5', 12)).toEqual([4, 5])
  expect(selectChannels('10~99999999999', 12)).toEqual([10, 11])
  expect(selectChannels('', 2)).toEqual([0, 1])
})

test('the complement holds exactly the other channels', () => {
  const range = fc.tuple(fc.nat(30), fc.nat(5)).map(([first, more]) => [first, first + more])
  const isExact = fc.property(fc.array(range), (ranges) => {
    const others = expand([[0, 24]]).filter((channel) => !expand(ranges).includes(channel))
    expect(expand(complement(ranges, 25))).toEqual(others)
  })
  fc.assert(isExact, { seed: 1 })
})

test('any text is either read or refused as a bad parameter', () => {
  const text = fc.array(fc.constantFrom(...'019~:;,^*<>=. "a-', 'GHz', '232.5')).map((parts) => parts.join(''))
  const neverCrashes = fc.property(text, (written) => {
    for (const select of [selectFields, selectWindows, selectStates]) {
      try {
        expect(select(written, meta).length).toBeGreaterThan(0)
      } catch (error) {
        expect(error).toBeInstanceOf(ParameterError)
      }
    }
  })
  fc.assert(neverCrashes, { seed: 1, numRuns: 500 })
})
