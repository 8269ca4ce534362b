// JavaScript leaves the last bits of ** and of Math's transcendental functions to the engine, and versions of Node
// differ. One such bit in a key or an artifact would make a result depend on the machine.
import { parse } from 'acorn'
import { transformSync } from 'esbuild'
import { expect, test } from 'vitest'
import { sourcesIn } from './sources.ts'

// Math.random is named only so that users' nodes can be refused it.
const ALLOWED = /^(abs|ceil|clz32|floor|fround|imul|max|min|random|round|sign|sqrt|trunc|[A-Z][A-Z0-9_]*)$/

function* inexactIn(node) {
  if (node === null || typeof node !== 'object') return
  if (node.operator === '**' || node.operator === '**=') yield node.operator
  if (node.type === 'MemberExpression' && node.object.name === 'Math' && !node.computed) {
    if (!ALLOWED.test(node.property.name)) yield `Math.${node.property.name}`
  } else if (node.type === 'VariableDeclarator' && node.init?.name === 'Math') {
    yield 'Math under another name'
  } else {
    for (const child of Object.values(node)) yield* inexactIn(child)
  }
}

function inexactArithmetic(text) {
  const { code } = transformSync(text, { loader: 'ts' })
  return [...inexactIn(parse(code, { ecmaVersion: 'latest', sourceType: 'module' }))]
}

test('inexact arithmetic is found in code, and not in comments or strings', () => {
  const text = `/** Math.exp */ let a: number = 10 ** -0.8; a **= Math.sin(Math.sqrt(Math.PI))
    const { cos } = Math; console.log('a ** b')`
  expect(inexactArithmetic(text)).toEqual(['**', '**=', 'Math.sin', 'Math under another name'])
})

test.each(['cache', 'graph', 'src', 'nodes'])('%s uses only arithmetic that gives the same bits anywhere', (folder) => {
  const found = sourcesIn(folder)
    // AssemblyScript compiles its own Math into the kernels.
    .filter(({ path }) => !path.startsWith('src/kernels/assembly/'))
    .flatMap(({ path, text }) => inexactArithmetic(text).map((what) => `${path}: ${what}`))
  expect(found).toEqual([])
})
