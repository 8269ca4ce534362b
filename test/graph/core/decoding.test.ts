import * as Schema from 'effect/Schema'
import { expect, test } from 'vitest'
import { decodeParameter, parameter, parsed } from '../../../graph/parameters/parameters.ts'

test('a value that calls share cannot be changed, and is not given for another', () => {
  const pair = parameter(
    parsed('a number', Schema.Number, (value) => [{ value }]),
    1,
  )
  const decode = (given) => decodeParameter('task', 'pair', pair, given)
  expect([undefined, 0, -0, 2, 2, undefined].map((given) => decode(given)[0].value)).toEqual([1, 0, -0, 2, 2, 1])
  expect(decode(2)).toBe(decode(2))
  expect(() => Object.assign(decode(2)[0], { value: 3 })).toThrow(TypeError)
})
