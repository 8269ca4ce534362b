import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { rawKernels } from '../../../src/kernels/instance.ts'

test('the signatures name every compiled kernel, each with as many parameters as it takes', () => {
  const declared = [...readFileSync('src/kernels/signatures.ts', 'utf8').matchAll(/^ {2}(\w+)\((.*)\)/gm)].map(
    ([, name, parameters]) => [name, parameters.split(':').length - 1],
  )
  const compiled = Object.entries(rawKernels)
    .filter(([, value]) => typeof value === 'function')
    .map(([name, compiledKernel]) => [name, compiledKernel.length])
  expect(Object.fromEntries(declared)).toEqual(Object.fromEntries(compiled))
})
