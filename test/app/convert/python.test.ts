import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { convert } from '../../../app/convert/convert.ts'

const SETUP = `import os, math
n, x, names, table = 7, 2.5, ['a', 'b', 'c'], {'k': [1, 2.0]}
def twice(v, by=2, *more, **named):
    if v > 100:
        return 'big'
    return v * by + len(more) + len(named)
total = []
for i, name in enumerate(names):
    if i == 1:
        continue
    total += [name] * i
    total.append(i)
else:
    total.append(-1)
try:
    steps = mysteps
except NameError:
    steps = range(3)
if 'late' not in globals():
    late = 'default'
def remember(name):
    globals()[name + '_ms'] = name * 2
remember('co')
seen = set()
for spw in [3, 1, 3, 2.0, 2]:
    seen.add(spw)
seen -= {1}
`

const EXPRESSIONS = String.raw`'a' + str(n) + "b" 'c'
'%d|%5.2f|%s|%-4s|%03d|%e|%g|%g|%%|%+d' % (x, x, names, 'é', n, x, 1e-5, 120.50, n)
'%(k)s' % table
'{}|{:>4}|{k:.0f}|{{}}'.format(n, 'r', k=x) + '{1}{0}'.format(1, 2)
f'{n:02d}|{x * 2}|{names[0]!r}|{{}}|{-x:07.2f}'
[n / 2, n // 2, -n // 2, -n % 3, 2 ** 3, 2 ** -1, -2 ** 2, x // 1, 1e16, 1e-5, 0.0001, 1_000, 0x10, 3., 1.e-3, '3. x', 6 / 3]
[round(x), round(3.5), round(0.125, 2), round(2.675, 2), int(-x), int('12'), float('3'), abs(-n), abs(-x), '%.1f' % 0.25]
[1 < n < 5, 1 < n <= 7, not names, n and 0, '' or 'z', 'b' in names, 'bc' not in 'abc', n is not None, 2 == 2.0]
[names[-1], names[::-1], names[1:], 'abcdef'[1:-1:2], table['k'][1], (1,), (), list(range(5, 0, -2))]
'a.b.image'.rsplit('.', 1) + 'a.b.c'.split('.', 1) + ' a  b '.split() + ['xxaxx'.strip('x'), ' a '.lstrip(), 'ab.ms'.rstrip('.ms')]
['aXa'.replace('a', 'bb'), 'aXa'.replace('a', '', 1), 'aB'.upper(), '7'.zfill(3), 'ab'.endswith(('x', 'b'))]
','.join('%d:%s' % (i, c) for i in range(2) for c in names if c != 'b')
[list(zip(names, [1, 2])), sorted([10, 9, 2]), max(1, x), min(names), sum([1, x]), list(map(str, [1, x]))]
[twice(2), twice(2, 3, 4, z=1), twice(by=5, v=1), twice(101), twice(*[1, 1], **{'q': 0})]
[total, list(steps), [0] * 3, 'ab' * 2, table.get('z', 0), list(dict(table, j=1).keys()), 'y' if n else 'n']
[os.path.join('a/', 'b'), os.path.basename('a/b.ms'), os.path.splitext('a.b/c.ms'), math.sqrt(4), math.ceil(x)]
[list(seen), len(set('abca')), sorted(set(names) - {'b'} | {c * 2 for c in 'z'}), 3 in seen, {1, 2} == {2, 1}, {1} == [1], list({1, 2} ^ {2, 3}), list({1, 2}.intersection([2]).union([0]))]
[late, co_ms, globals()['n'], globals().get('absent', 4), 'x' in globals().keys(), '%(late)s' % globals()]
'a\x41\u00e9\\' + r'\d' + """q'"r""" + '\q'`.split('\n')

const outcome = (setup, expression) => {
  const { outputs, left } = convert(`${setup}value = ${expression}\nexportfits('a', str(value))`, 's.py')
  return outputs[0] ?? left
}

const ANSWERS = join(import.meta.dirname, 'python-answers.json')

test('expressions come out as Python has them', () => {
  expect(EXPRESSIONS.map((one) => outcome(SETUP, one))).toEqual(JSON.parse(readFileSync(ANSWERS, 'utf8')))
})

test.skipIf(spawnSync('python3', ['--version']).status !== 0)("the saved answers are Python's own", () => {
  const program = `${SETUP}import json\nprint(json.dumps([${EXPRESSIONS.map((one) => `str(${one})`).join(', ')}]))`
  const answers = execFileSync('python3', ['-W', 'ignore', '-c', program], { encoding: 'utf8' })
  if (process.env.RECUBE_PIN) writeFileSync(ANSWERS, answers)
  expect(JSON.parse(readFileSync(ANSWERS, 'utf8'))).toEqual(JSON.parse(answers))
})

test.each([
  ['', '[3.5, -3.5, 3.5, 4.5]'],
  ["print 'old'", '[3, -4, 3.5, 4]'],
  ["clean('a.ms', 'a', interactive=F)\nrmtables('a.*')", '[3, -4, 3.5, 4]'],
  ["from __future__ import division\nprint 'old'", '[3.5, -3.5, 3.5, 4.5]'],
  ['"""\nprint the result\nclean(x)\n"""\n# print it', '[3.5, -3.5, 3.5, 4.5]'],
])('whole numbers divide as in the Python of %j', (start, expected) => {
  expect(outcome(`${start}\nn = 9\nn /= 2\n`, '[7 / 2, -7 / 2, 7. / 2, n]')).toBe(expected)
})

test("CASA's T and F, and numpy's rounding, are known unless the script says otherwise", () => {
  expect(outcome('', '[T, F, np.round(2.5), np.round(0.126, 2), np.max([1, 3])]')).toBe('[True, False, 2.0, 0.13, 3]')
  expect(outcome('T = 20\n', '[T, F]')).toBe('[20, False]')
})

test('np.arange gives what NumPy does, and computes item by item', () => {
  expect(outcome('', '[list(np.arange(3)), list(np.arange(5, 0, -2)), np.arange(1, 1.35, 0.1).tolist()]')).toBe(
    '[[0, 1, 2], [5, 3, 1], [1.0, 1.1, 1.2000000000000002, 1.3000000000000003]]',
  )
  expect(outcome('', "str.join(',', map(str, np.arange(0, 12, 4)))")).toBe('0,4,8')
  const setup = 'import numpy\na = numpy.arange(3)\n'
  expect(outcome(setup, '[list(a * 2), list(1 - a[1:] + [5, 7]), list(-a / 2), list(a) * 2]')).toBe(
    '[[0, 2, 4], [5, 6], [0.0, -0.5, -1.0], [0, 1, 2, 0, 1, 2]]',
  )
})

test('a name that globals() lacks is noted, and a variable that it reads is no param', () => {
  const script =
    "a = '1arcsec'\nif 'b' not in globals():\n    b = 64\ntclean('v.ms', imagename=globals()['a'], cell=a, imsize=b)"
  const { graph, left } = convert(script, 's.py')
  expect(left).toMatchObject([{ line: 2, kind: 'note', reason: expect.stringMatching(/^b is taken not to be set/) }])
  expect(graph.match(/param\('\w+'/g)).toEqual(["param('b'"])
})

test.each([
  ['np.arange(3) == 1', /compares an array/],
  ['np.arange(3) + np.arange(2)', /different lengths/],
  ['str(np.arange(3))', /whole array/],
  ['np.arange(0, 1, 0)', /steps of 0/],
  ['np.arange(3, dtype=int)', /keyword dtype/],
  ['range(10 ** 9)', /over 100000 items/],
  ["'ab' * 10 ** 9", /over 100000 items/],
  ['1 / 0', /cannot be worked out/],
  ['(lambda: 1)()', /lambda/],
  ['sorted([1], reverse=True)', /keyword reverse/],
  ['unset', /does not set unset/],
  ["'a'.constructor", /uses \.constructor/],
  ["open('x').read()", /nothing for open/],
  ["'115.27GHz’", /curly quotes/],
])('%s is not guessed at', (expression, reason) => {
  const { left, outputs } = convert(`value = ${expression}\n\nexportfits('a', str(value))`, 's.py')
  expect([left[0], outputs]).toEqual([expect.objectContaining({ line: 1, reason: expect.stringMatching(reason) }), []])
})

test('a function that calls itself, and loops without end, are stopped', () => {
  expect(convert('def f():\n    f()\nf()', 's.py').left[0].reason).toMatch(/too deep/)
  const { left } = convert(
    'for a in range(9999):\n  for b in range(9999):\n    for c in range(9999):\n      d = c',
    's.py',
  )
  expect(left[0].reason).toMatch(/too many steps/)
})

test('what a statement that is not followed may have changed is no longer known', () => {
  const script =
    "name = 'a'\nlist1 = ['b']\nwhile more():\n    name = 'c'\n    list1.append('d')\nexportfits('i', name)\nexportfits('i', list1[-1])"
  const { left, outputs } = convert(script, 's.py')
  expect([left.map(({ line }) => line), outputs]).toEqual([[3, 6, 7], []])
})
