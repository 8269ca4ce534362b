// Workers start before any task is looked at only if a parameter has changed.
import { expect, test } from 'vitest'
import { param, simulate } from '../../../app/library.ts'
import { declaredHandles } from '../../../graph/core/handle.ts'
import { taskOf } from '../../../graph/define-task.ts'
import { isTweaked } from '../../../graph/explain/tweaked.ts'

const task = taskOf(simulate({}))

test.each([
  ['the same value', [2], [2], false],
  ['another value', [2], [3], true],
  ['the same value, from a param', [5], [param('scans', 2)], false],
  ['a param that is set', [2], [param('scans', 2)], true],
  ['a call that a task made as it ran', [2, 3], [2], false],
  ['a call that is never evaluated', [2], [2, 3], false],
])('%s', (_, before, now, expected) => {
  const tasks = before.map((written) => ({ name: task.name, parameters: { scans: { written } } }))
  const declared = declaredHandles(now.map((scans) => simulate({ scans })))
  expect(isTweaked({ tasks }, declared, new Map([['scans', 5]]))).toBe(expected)
})
