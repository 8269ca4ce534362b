import { expect, it } from 'vitest'
import { readSweeps } from '../../../app/cli/sweep-values.ts'
import { combinationsOf } from '../../../app/explore/combinations.ts'
import { param, readVis, split } from '../../../app/library.ts'

const targets = [
  split(readVis('a.ms'), { spw: param('lines', '0'), field: param('source', 'Disk') }),
  ...Object.entries({ robust: 0.5, text: 'a', range: [0.1, 100], flag: true }).map(([name, value]) =>
    param(name, value),
  ),
]

const read = (name, texts) =>
  combinationsOf(
    targets,
    readSweeps(
      texts.map((text) => [name, text]),
      targets,
    ),
  ).map(({ params }) => params[name])

const WINDOWS = ['0:0~8,1:0~8', '0:0~7,1:0~7']
const RANGES = [
  [1, 2],
  [3, 4],
]

it.each([
  ['robust', ['-0.5, 0.5,\u22122'], [-0.5, 0.5, -2]],
  ['robust', ['[-1, .5]'], [-1, 0.5]],
  ['robust', ['0,1', '2,1.0'], [0, 1, 2]],
  ['flag', ['True,false'], [true, false]],
  ['text', ['natural,briggs'], ['natural', 'briggs']],
  ['text', ['1mJy,2 mJy', '3mJy'], ['1mJy', '2 mJy', '3mJy']],
  ['text', ['[3mJy, 5mJy]'], ['3mJy', '5mJy']],
  ['text', ['0.1",0.2"'], ['0.1"', '0.2"']],
  ['text', ['circle[[1pix,2pix],3pix],""'], ['circle[[1pix,2pix],3pix]', '']],
  ['lines', WINDOWS, WINDOWS],
  ['lines', [JSON.stringify(WINDOWS)], WINDOWS],
  ['lines', ["'0:0~8,1:0~8', '0:0~7,1:0~7'"], WINDOWS],
  ['lines', ["['0:0~8,1:0~8', “0:0~7,1:0~7”]"], WINDOWS],
  ['lines', ['[0,1]'], ['0', '1']],
  ['range', ['1,2', '3,4'], RANGES],
  ['range', ['[1,2],[3,4]'], RANGES],
  ['range', ['[[1,2],[3,4]]'], RANGES],
  ['range', ['"1,2","3,4"'], RANGES],
  ['range', ['[1,2]'], [[1, 2]]],
])('reads %s from %j', (name, texts, values) => {
  expect(read(name, texts)).toEqual(values)
})

it.each([
  ['lines', '0,1', 'could be one value or 2'],
  ['lines', '[0:0~8,1:0~8]', 'could be one value or 2'],
  ['source', 'Disk,Jet', 'could be one value or 2'],
  ['text', '0:1~2,1:1~2', 'could be one value or 2'],
  ['range', '1,2', 'could be one value or 2'],
  ['robust', '1,,2', 'empty value'],
  ['robust', '', 'empty value'],
  ['robust', '[]', 'one or more values'],
  ['robsut', '1', 'Did you mean robust?'],
])('refuses %s=%s', (name, text, message) => {
  expect(() => read(name, [text])).toThrow(message)
})
