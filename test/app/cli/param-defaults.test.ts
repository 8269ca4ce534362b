import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { compileGraph } from '../../../app/cli/compile-graph.ts'
import { withDefaults } from '../../../app/cli/param-defaults.ts'
import { writeFiles } from './command.ts'

async function save(contents, values, others = {}) {
  const path = join(writeFiles({ 'g.ts': contents, ...others }), 'g.ts')
  return withDefaults(await compileGraph(path), readFileSync(path), values)
}

test('only the defaults change, however the calls are written', async () => {
  const graph = (robust, threshold, scales, flag, options) => `import { param as p, param } from 'recube'
    import * as rc from 'recube'
    // param('robust', 0.5) 🌌
    const note = "param('robust', 0.5)", here: string = import.meta.url
    function own(param: (name: string, value: number) => number) { return param('robust', 0.5) }
    export default [note, here, own,\t'🌌', p<number>('robust', /* why */ ${robust} as number), param(\`robust\`, (${robust})),
      rc.param(
        "threshold",
        ${threshold}, // deep enough
      ),
      param('scales', ${scales}), param('flag', ${flag}), param('options', ${options}), param('niter', 1_000)]`
  const values = {
    robust: '-1',
    threshold: `it's "3\\mJy"`,
    scales: '0, 5',
    flag: true,
    options: '{"a b":["x"]}',
    niter: '1e3',
  }
  const { bytes, saved, refused } = await save(graph('+.5', '"5mJy"', '[\n0,]', 'false', '{ a: 1 }'), values)
  expect(String(bytes)).toBe(graph('-1', `"it's \\"3\\\\mJy\\""`, '[0, 5]', 'true', "{ ['a b']: ['x'] }"))
  expect([saved, refused]).toEqual([Object.keys(values), []])
})

test.each([
  ['a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['CR alone', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('a file with %s keeps its bytes', async (_, encode) => {
  const graph = (cell) =>
    encode(`import { param } from 'recube' // é°\nexport default /* ð¨ */ param('cell', '${cell}')\n`)
  expect((await save(graph('1arcsec'), { cell: '0.25arcsec' })).bytes).toEqual(graph('0.25arcsec'))
})

test('what cannot be rewritten is refused by name, and the rest is saved', async () => {
  const graph = (plain) => `import { param } from 'recube'
    import { shared } from './shared.ts'
    const usual = 3
    export default [shared, param('both', 1), param('named', usual), param('sum', ('5') + 'mJy'), param('list', [usual]),
      param('twice', 3), param('twice', usual), [1].map((at) => param(\`made\${at}\`, 0)), param('count', 1), param('plain', ${plain})]`
  const values = { both: 2, named: 2, sum: '1Jy', list: [1], twice: 1, made1: 1, count: 'many', plain: '2' }
  const shared = "import { param } from 'recube'\nexport const shared = param('both', 1)"
  const { bytes, saved, refused } = await save(graph(1), values, { 'shared.ts': shared })
  expect([String(bytes), saved]).toEqual([graph(2), ['plain']])
  expect(Object.fromEntries(refused.map(({ name, reason }) => [name, reason]))).toEqual({
    both: expect.stringMatching(/^both is declared at .*shared.ts:2, which other graphs may share/),
    named: expect.stringMatching(/^The default of named is computed, at .*g.ts:4\./),
    sum: expect.stringContaining('sum is computed'),
    list: expect.stringContaining('list is computed'),
    twice: expect.stringMatching(/twice is computed, at .*g.ts:5\./),
    made1: expect.stringContaining("the name 'made1' written out"),
    count: expect.stringContaining('makes it a number'),
  })
})

test('a file that has changed since it was compiled is left alone', async () => {
  const text = "import { param } from 'recube'\nexport default param('a', 1)\n"
  const graph = await compileGraph(join(writeFiles({ 'g.ts': text }), 'g.ts'))
  const { bytes, refused } = withDefaults(graph, Buffer.from(`// Mine.\n${text}`), { a: 2 })
  expect([String(bytes), refused[0].reason]).toEqual([`// Mine.\n${text}`, expect.stringContaining('has just changed')])
})
