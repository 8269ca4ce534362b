import { expect, test } from 'vitest'
import { convert } from '../../../app/convert/convert.ts'

const CLEAN = "tclean(vis='a.ms', imagename='a', imsize=x)"
const doubled = (times, twice = '[x, x]', start = '[1]') => `x = ${start}\nfor i in range(${times}):\n  x = ${twice}\n`
const reasons = (script) =>
  convert(script, 's.py')
    .left.map(({ reason }) => reason)
    .join('\n')

test.each([
  ['a list that doubles 40 deep', doubled(40) + CLEAN, 'nested over 32 deep'],
  ['a list written 40 deep', `x = ${'['.repeat(40)}1${']'.repeat(40)}\n${CLEAN}`, 'nested over 32 deep'],
  ['a dictionary that doubles', doubled(40, "{'a': x, 'b': x}") + CLEAN, 'nested over 32 deep'],
  ['a list that holds itself', `x = [1]\nx.append(x)\n${CLEAN}`, 'nested over 32 deep'],
  ['the text of a list that doubles', `${doubled(30)}y = str(x)`, 'over 100000 items in all'],
  ['a comparison of lists that double', `${doubled(30)}y = x == x`, 'over 100000 items in all'],
  ['a list that is spread twice', doubled(40, '[*x, *x]'), 'over 100000 items'],
  ['a formula that doubles', doubled(60, 'x + x', "imstat('a')['rms'][0]"), 'over 100000 items'],
  [
    'empty loops',
    'r = range(99999)\nfor a in r:\n for b in r:\n  for c in r:\n   pass',
    'steps to follow: over 500000',
  ],
  ['many copies of a long list', 'y = map(list, [range(99999)] * 99999)', 'steps to follow: over 500000'],
  ['a function that calls itself twice', 'def f():\n  f()\n  f()\nf()', 'steps to follow: over 500000'],
  ['an open text of backslashes', `x = "${'\\'.repeat(91)}a`, 'cannot be read as Python'],
])('%s is left out, with the limit that it passes', (_, script, reason) => {
  expect(reasons(script)).toContain(reason)
})

test('a long list can still be built and read item by item, in the script after one that used all its steps', () => {
  reasons('y = map(list, [range(99999)] * 99999)')
  const script = `a = []\nfor i in range(10000):\n  a.append(len(a))\n  x = a[i] // 100\n${CLEAN}`
  expect(convert(script, 's.py').graph).toContain('imsize: 99')
})

test('a pattern of many stars is matched', () => {
  const made = `split('a.ms', '${'a'.repeat(60)}')\n`
  expect(convert(`${made}rmtables('${'*a'.repeat(20)}b')`, 's.py').outputs).toHaveLength(1)
  expect(convert(`${made}rmtables('${'*a'.repeat(20)}')`, 's.py').outputs).toHaveLength(0)
})
