// The bytecode that shortens a start must be used when it fits, and never change what runs.
import { cpSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { node, writeFiles } from './command.ts'

const GRAPH = `import { simulate, tclean } from 'recube'
  export default [tclean(simulate({ nchan: 1, line: false, scans: 2 }), { imsize: 32, cell: '0.2arcsec' }).dirty]`

/** Says whether V8 took the bytecode of each bundle. */
const SPY = `
  const vm = require('node:vm')
  vm.Script = class extends vm.Script {
    constructor(code, options) {
      super(code, options)
      const taken = this.cachedDataRejected === false
      if (options?.filename) require('node:fs').writeSync(2, \`\${require('node:path').basename(options.filename)} \${taken}\\n\`)
    }
  }`

/** A copy of the package, as npm leaves it. */
function install() {
  const top = scratchFolder()
  const dist = join(top, 'dist')
  cpSync(packageFile('dist'), dist, { recursive: true, filter: (path) => !/bytecode$|draft-|types$/.test(path) })
  symlinkSync(packageFile('node_modules'), join(top, 'node_modules'), 'junction')
  cpSync(packageFile('package.json'), join(top, 'package.json'))
  const folder = writeFiles({ 'g.ts': GRAPH, 'spy.cjs': SPY })
  const recube = (...words) => node(folder, ['--require', './spy.cjs', join(dist, 'cli.js'), ...words])
  const saved = () =>
    readdirSync(dist)
      .filter((name) => name.endsWith('.bytecode'))
      .map((name) => join(dist, name))
      .filter((path) => statSync(path).size > 0)
  return { dist, folder, recube, saved }
}

test('the first run of each kind adds the bytecode of its functions, whatever flags it has set', async () => {
  const { recube, saved } = install()
  const files = () => saved().map((path) => statSync(path))
  const run = (cache) => recube('run', 'g.ts', '--threads', '1', '--cache', cache)
  expect(await recube('--version')).toMatchObject({ status: 0, stderr: 'main.bundle.js false\n' })
  expect(await recube('run', '--help')).toMatchObject({ status: 0, stderr: 'main.bundle.js true\n' })
  const [top] = files()
  expect((await run('one')).status).toBe(0)
  expect(saved().map((path) => /\w+\.bundle/.exec(path)[0])).toEqual(['main.bundle', 'worker.bundle'])
  const [main, worker] = files()
  expect(main.size).toBeGreaterThan(1.5 * top.size)
  expect(readFileSync(saved()[1], 'latin1')).toMatch(/^\[.*"transpose".*\] *\n/)
  expect(await run('one')).toMatchObject({ status: 0, stderr: expect.stringContaining('main.bundle.js true') })
  const [both] = files()
  expect(both.size).toBeGreaterThan(main.size)
  expect(await run('two')).toMatchObject({ status: 0, stderr: expect.stringContaining('main.bundle.js true') })
  expect(files().map(({ ino }) => ino)).toEqual([both.ino, worker.ino])
})

test('bytecode is not used once it is cut short, or its bundle is edited to the same length', async () => {
  const { dist, recube, saved } = install()
  expect((await recube('--help')).status).toBe(0)
  const file = saved().find((path) => path.includes('main.bundle'))
  const whole = readFileSync(file)
  writeFileSync(file, whole.subarray(0, whole.length / 2))
  expect(await recube('--help')).toMatchObject({ status: 0, stderr: 'main.bundle.js false\n' })
  writeFileSync(file, whole)
  expect(await recube('--help')).toMatchObject({ status: 0, stderr: 'main.bundle.js true\n' })

  const bundle = join(dist, 'main.bundle.js')
  writeFileSync(bundle, readFileSync(bundle, 'utf8').replaceAll('Usage:', 'USAGE:'))
  expect(await recube('--help')).toMatchObject({
    stdout: expect.stringMatching(/^USAGE:/),
    stderr: 'main.bundle.js false\n',
  })
})
