import { spawn } from 'node:child_process'
import { readdirSync, readFileSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, it, onTestFinished, vi } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { writeFiles } from './command.ts'

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 })

function watch(files, ...words) {
  const folder = writeFiles(files)
  const child = spawn(process.execPath, [packageFile('dist', 'cli.js'), 'run', 'g.ts', '--watch', '--json', ...words], {
    cwd: folder,
    env: { ...process.env, RECUBE_CACHE: '' },
  })
  onTestFinished(() => void child.kill())
  const text = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (text[name] += chunk))
  const reports = () =>
    text.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
  let seen = 0
  return {
    folder,
    child,
    text,
    reports,
    closed: new Promise((resolve) => child.on('close', resolve)),
    save: (changed) => writeFiles(changed, folder),
    read: (name) => JSON.parse(readFileSync(join(folder, name), 'utf8')),
    leases: () => readdirSync(join(folder, '.recube', 'running')),
    async next() {
      await until(() => expect(reports().length).toBeGreaterThan(seen))
      return reports()[seen++]
    },
  }
}

const GRAPH = `import { exportjson } from 'recube'
import { value } from './value'
export default exportjson(value, { file: 'out.json' })`

it('runs again for each save of any of its files, outlives mistakes, and ends on Ctrl-C', async () => {
  const { folder, child, next, save, read, leases, reports, closed } = watch({
    'g.ts': GRAPH,
    'value.ts': 'export const value = 1',
  })
  expect((await next()).ok).toBe(true)
  expect(leases()).toEqual([])

  for (const value of [2, 3, 4]) {
    save({ 'value.ts~': `export const value = ${value}` })
    renameSync(join(folder, 'value.ts~'), join(folder, 'value.ts'))
  }
  await next()
  expect(read('out.json')).toBe(4)

  save({ 'value.ts': 'export const = ' })
  expect((await next()).error.message).toContain('value.ts:1')
  save({ 'value.ts': "export { value } from './later/more.ts'" })
  expect((await next()).error.message).toContain('Could not resolve')
  save({ 'later/more.ts': "import old from '../out.json'\nexport const value = old + 1" })
  await next()
  // The graph now imports its own export, which must not start another run.
  await sleep(1500)
  expect([read('out.json'), reports().length]).toEqual([5, 5])

  child.kill('SIGINT')
  expect(await closed).toBe(130)
})

const slow = (body) => `import { defineNode, exportjson, param } from 'recube'
const node = defineNode({ name: 'slow', run: ${body} })
export default exportjson(node(param('n', 1)), { file: 'out.json' })`

const WAITS = slow("() => { console.error('waiting'); return new Promise((done) => setTimeout(done, 1e8)) }")

it('drops a run that is under way, in a sweep too, and goes on after one that fails', async () => {
  const { child, text, next, save, read, leases, closed } = watch({ 'g.ts': WAITS }, '--sweep', 'n=1,2')
  await until(() => expect(text.stderr).toContain('waiting'))
  save({ 'g.ts': slow("() => { console.error('looping'); for (;;); }") })
  await until(() => expect(text.stderr).toContain('looping'))
  save({ 'g.ts': slow("(n) => { if (n === 1) throw new Error('no good'); return 10 * n }") })
  expect(await next()).toMatchObject({ ok: false, error: { status: 1 }, rows: [{ ok: false }, { ok: true }] })
  expect(read('out.n=2.json')).toBe(20)
  expect(leases()).toEqual([])

  text.stderr = ''
  save({ 'g.ts': WAITS })
  await until(() => expect(text.stderr).toContain('waiting'))
  child.kill('SIGINT')
  expect(await closed).toBe(130)
  expect(leases()).toEqual([])
})

it('leaves no run behind when it is killed', async () => {
  const { child, text, leases, closed } = watch({ 'g.ts': WAITS })
  await until(() => expect(text.stderr).toContain('waiting'))
  child.kill('SIGKILL')
  // The run shares its standard error, which closes only when both have ended.
  await closed
  expect(leases()).toEqual([])
})
