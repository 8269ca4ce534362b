import { afterEach, expect, test } from 'vitest'
import { digestOf } from '../../../src/kernels/digest.ts'
import { divided, joinTeam, newHelper } from '../../../src/kernels/divide.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { instantiate, kernel, memory } from '../../../src/kernels/instance.ts'

afterEach(() => joinTeam(undefined))

/** Triples 100 rows of 7 pixels, as if that were long work. */
const triple = (from = filled(floats, [...Array(700).keys()])) =>
  scoped(() => {
    const pixels = filled(floats, Array(700).fill(0))
    divided('scaleUnblanked')({ items: 100, nanoseconds: 1e6 }, pixels, 7, from, 7, 3)
    return [...pixels]
  })
const TRIPLED = Array.from({ length: 700 }, (_, at) => 3 * at)

test('a call is whole whether a helper takes every part or comes too late', () =>
  scoped(() => {
    const offers = []
    joinTeam({ idleThreads: () => 2, offer: (call) => offers.push(call) })
    expect(triple()).toEqual(TRIPLED)
    const before = new Uint8Array(memory.buffer).slice()
    newHelper()(offers[0])
    expect(Buffer.compare(before, new Uint8Array(memory.buffer))).toBe(0)

    joinTeam({ idleThreads: () => 1, offer: newHelper() })
    expect(triple()).toEqual(TRIPLED)
  }))

test('a part that fails in a helper fails the call', () => {
  joinTeam({ idleThreads: () => 1, offer: newHelper() })
  expect(() => triple(2 ** 32 - 8)).toThrow('The kernel scaleUnblanked failed.')
})

test("a helper's instance leaves the kernels' tables as they are", () => {
  scoped(() => {
    digestOf(floats(1000))
    kernel('keepWithin')(floats(8), floats(8), 8, 0, 1)
  })
  const tables = () => new Uint8Array(memory.buffer, 0, 512 * 1024)
  const before = tables().slice()
  instantiate(memory)
  expect(Buffer.compare(before, tables())).toBe(0)
})
