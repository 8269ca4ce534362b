import { spawnSync } from 'node:child_process'
import { chmodSync, existsSync, realpathSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { Store } from '../../../cache/local/store.ts'
import { packageFile } from '../../../src/package-file.ts'
import { node, OWN_PROCESS, writeFiles } from '../../app/cli/command.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ask, bitsIn, coldRun, computed, graphFolder, RUN, succeed } from './support.ts'

const cold = await coldRun()

const mount = (...words) => spawnSync('mount', words).status === 0

/** A small disk of this test's own. */
function smallDisk(size, skip) {
  const disk = scratchFolder()
  if (!mount('-t', 'tmpfs', '-o', `size=${size}`, 'tmpfs', disk)) skip('this user cannot mount a small disk')
  onTestFinished(() => void spawnSync('umount', ['-l', disk]))
  return disk
}

function expectOneError({ status, stderr }, pattern) {
  expect(status, stderr).toBe(1)
  expect(stderr.match(/^error: .*/gm)).toEqual([expect.stringMatching(pattern)])
  expect(stderr).not.toMatch(/^\s+at /m)
}

async function expectToGoOn(folder, cache) {
  await succeed(folder, ['cache', 'verify', '--cache', cache])
  expect(computed(await succeed(folder, [...RUN, '--cache', cache]))).toBeLessThan(computed(cold))
  expect(bitsIn(folder)).toEqual(cold.bits)
}

test('a full disk gives one clear error, and loses nothing finished', async ({ skip }) => {
  const [folder, cache] = [graphFolder(), smallDisk('64k', skip)]
  expectOneError(await ask(folder, [...RUN, '--cache', cache], OWN_PROCESS), /no space left.*Free some disk/)
  mount('-o', 'remount,size=500k', cache)
  expectOneError(await ask(folder, [...RUN, '--cache', cache], OWN_PROCESS), /the disk is full.*Finished work is kept/)
  mount('-o', 'remount,size=20m', cache)
  await expectToGoOn(folder, cache)
})

test('a cache closes even if its last commit failed', async ({ skip }) => {
  const store = new Store(smallDisk('500k', skip))
  await expect(store.setMemo('large', new Uint8Array(1e6))).rejects.toThrow('cannot be written')
  await store.close()
  expect(store.tables.root.status).toBe('closed')
}, 20_000)

test("a limit on a file's size rejects a program's run, and the program goes on", async () => {
  const folder = graphFolder()
  const program = `
    const { run, simulate, tclean } = await import(${JSON.stringify(packageFile('dist', 'index.js'))})
    const cube = tclean(simulate({ antennas: 8, scans: 3, nchan: 8 }), { imsize: 512, cell: '0.35arcsec' })
    await run(cube.image, { cache: 'cache' }).catch((error) => console.log(error.message))`
  writeFiles({ 'program.mjs': program }, folder)
  const words = ['-c', 'ulimit -f 1000; exec "$0" program.mjs', process.execPath]
  const { status, stdout, stderr } = spawnSync('sh', words, { cwd: folder, encoding: 'utf8', timeout: 60_000 })
  expect([status, stdout], stderr).toEqual([0, expect.stringMatching(/cannot be written.*Finished work is kept/)])
})

test('a read-only cache gives one clear error, and is whole afterwards', async ({ skip }) => {
  const folder = graphFolder()
  const isRoot = process.getuid() === 0
  const cache = isRoot ? smallDisk('20m', skip) : scratchFolder()
  const protect = (isOn) =>
    isRoot
      ? mount('-o', `remount,${isOn ? 'ro' : 'rw'}`, cache)
      : chmodSync(join(cache, 'cache.mdb'), isOn ? 0o444 : 0o644)
  await succeed(folder, [...RUN, '--cache', cache])
  protect(true)
  for (const words of [RUN, ['cache', 'verify']]) {
    expectOneError(await ask(folder, [...words, '--cache', cache], OWN_PROCESS), /cannot be opened.*read-only/)
  }
  protect(false)
  expect(computed(await succeed(folder, [...RUN, '--cache', cache]))).toBe(0)
})

test('a worker that dies gives one clear error, and loses nothing finished', async () => {
  const killer = `
    const { prototype } = require('node:worker_threads').Worker
    const post = prototype.postMessage
    let count = 0
    prototype.postMessage = function (unit) {
      return ++count === 12 ? this.terminate() : post.call(this, unit)
    }`
  const folder = writeFiles({ 'killer.cjs': killer }, graphFolder())
  const words = ['--require', './killer.cjs', packageFile('dist', 'cli.js'), ...RUN]
  expectOneError(await node(folder, words), /worker thread died.*Finished work is kept/)
  await expectToGoOn(folder, '.recube')
})

test('on NFS the default cache moves to a local folder, and one that was asked for gets a warning', async () => {
  const [folder, local] = [realpathSync(graphFolder()), scratchFolder()]
  const pretend = `
    const fs = require('node:fs')
    const real = fs.statfsSync
    fs.statfsSync = (path) => ({ ...real(path), ...(path.startsWith(${JSON.stringify(folder)}) && { type: 0x6969 }) })
    require('node:module').syncBuiltinESMExports()`
  const script = join(writeFiles({ 'nfs.cjs': pretend }), 'nfs.cjs')
  const options = { env: { NODE_OPTIONS: `--require "${script}"`, XDG_CACHE_HOME: local } }
  const moved = join(local, 'recube', folder, '.recube')
  expect(await succeed(folder, RUN, options)).toMatchObject({
    notes: expect.arrayContaining([expect.stringContaining(moved)]),
    warnings: cold.warnings,
  })
  expect([existsSync(moved), existsSync(join(folder, '.recube'))]).toEqual([true, false])
  expect(await succeed(folder, ['cache', 'verify'], options)).toMatchObject({
    runs: 1,
    stderr: expect.stringMatching(/^note: .* on NFS.*\n$/),
  })
  expect((await succeed(folder, [...RUN, '--cache', 'here'], options)).warnings.join()).toContain('is on NFS')
})

test.runIf(process.platform === 'linux').each([
  ['-v 4000000', /ulimit -v is 4000000.* ulimit -v unlimited/],
  ['-v 16000000', /ulimit -v is 16000000.* ulimit -v unlimited/],
  ['-v 100000000', /ulimit -v is 100000000.* ulimit -v unlimited/],
  ['-n 24', /open files \(ulimit -n is 24\)\. Raise it with ulimit -n 4096/],
  ['-n 40 && set -- "$@" --threads 16', /open files \(ulimit -n is 40\)\. Raise it with ulimit -n 4096/],
])('ulimit %s is named as the cause', (limit, message) => {
  const words = ['-c', `ulimit ${limit} && exec "$@"`, 'sh', process.execPath, packageFile('dist', 'cli.js'), ...RUN]
  expectOneError(spawnSync('sh', words, { cwd: graphFolder(), encoding: 'utf8' }), message)
})
