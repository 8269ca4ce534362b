import { execFileSync } from 'node:child_process'
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { parseAddress } from '../../../graph/cluster/address.ts'
import { connect } from '../../../graph/cluster/connect.ts'
import { packageFile } from '../../../src/package-file.ts'
import { recube, writeFiles } from '../../app/cli/command.ts'
import { TINY } from '../../nodes/pipeline/support.ts'
import { afterFile } from '../../support/after-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { cubeOf, MOMENTS, MOSAIC, SELFCAL, TAYLOR } from './graphs.ts'
import { freePort, startCluster, startRedis, startWorker, submit, test } from './support.ts'

const CUBE = cubeOf(TINY)

/** The stages that the two workers have been given. */
const taken = new Set()

async function startTwoWorkers() {
  const onLine = (text) => text.split('\n').map((line) => taken.add(line.split(': ')[0]))
  const cluster = await startCluster(afterFile)
  await Promise.all(['a', 'b'].map((name) => cluster.addWorker(name, { onLine })))
  return cluster
}

/** The graphs below have no work in common, so one cluster serves them all. */
let twoWorkers

test.each([
  ['a cube', CUBE],
  ['a cube of Taylor terms', TAYLOR],
  ['a mosaic', MOSAIC],
  ['self-calibration', SELFCAL],
  ['work along the spectral axis', MOMENTS],
])('%s has the same bits and the same work on two workers', async (_, graph) => {
  twoWorkers ??= startTwoWorkers()
  const [alone, { where, remote }] = await Promise.all([submit(graph), twoWorkers])
  const spread = await submit(graph, where)
  expect(alone.status, alone.stderr).toBe(0)
  expect(spread, spread.stderr).toMatchObject({
    bits: alone.bits,
    warnings: alone.warnings,
    inputBytes: alone.inputBytes,
  })
  expect(spread.ran).toEqual(alone.ran)
  expect(spread.queue).toMatchObject({ returned: 0, workers: { a: expect.any(Number), b: expect.any(Number) } })
  expect(readdirSync(join(remote, 'scratch'))).toEqual([])
  if (graph === MOMENTS)
    expect([...taken]).toEqual(expect.arrayContaining(['bands.gather', 'moments.bands', 'moments']))
})

test.each([
  ['is full', ['--maxmemory', '1'], 'OOM'],
  ['has no streams', ['--rename-command', 'xadd', ''], 'ERR'],
])('a Redis that %s is refused at once', async (_, words, code) => {
  const port = await freePort()
  await startRedis(port, ['--port', String(port), ...words])
  const message = expect.stringMatching(`${code}.*that takes writes and scripts`)
  await expect(connect(parseAddress(`redis://127.0.0.1:${port}`))).rejects.toMatchObject({ message })
})

test.each([
  [['--queue', 'redis://h'], /needs a folder.*--remote/],
  [['--queue', 'redis://h', '--remote', 'r', '--read-only'], /leave out --read-only/],
  [['--wait', '1s'], /Give --queue too/],
  [['--queue', 'redis://:se/sa#me@h', '--remote', 'r'], /not a Redis address/],
  [['--queu=redis://:sesame@h'], /unknown option/],
  [['--remote', 'redis://:sesame@h'], /Give the path of a folder/],
])('%j is refused, and no password is shown', async (words, message) => {
  const { status, stderr, stdout } = await submit(CUBE, words, { env: { RECUBE_DEBUG: '1' } })
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)])
  expect(stderr + stdout).not.toMatch(/se.?sa.?me/)
})

// These mostly wait, so they run at the same time.

test.concurrent('workers go on from the cycles of a run on one machine, and leave when idle', async ({
  onTestFinished,
}) => {
  const { addWorker, where } = await startCluster(onTestFinished)
  const [one, other] = await Promise.all([submit(CUBE), submit(CUBE)])
  const deeper = ['--set', 'threshold=30mJy']
  const alone = await submit(CUBE, deeper, { folder: one.folder })
  // The run is first, and the worker joins it.
  let worker
  const onError = (text) => {
    if (text.includes('No worker serves')) worker ??= addWorker('late', { words: ['--idle', '3s'] })
  }
  const spread = await submit(CUBE, [...deeper, ...where], { folder: other.folder, onError })
  expect(spread).toMatchObject({ bits: alone.bits, inputBytes: 0, queue: { returned: 0 } })
  expect(spread.ran).toEqual(alone.ran)
  expect(await (await worker).ended).toMatchObject({ status: 0, stdout: `Did ${spread.queue.jobs} jobs.\n` })
})

test.concurrent('with no Redis, or no worker in time, the run fails and says what to start', async ({
  onTestFinished,
}) => {
  const remote = scratchFolder()
  const nowhere = ['--queue', `redis://:sesame@127.0.0.1:${await freePort()}`, '--remote', remote]
  for (const { status, stderr } of [
    await submit(CUBE, nowhere),
    await recube(scratchFolder(), ['worker', ...nowhere]),
  ]) {
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^error: The queue redis:\/\/127.0.0.1:\d+ cannot be reached.*Start redis-server/),
    ])
  }
  const lonely = await submit(CUBE, [...(await startCluster(onTestFinished)).where, '--wait', '1s'])
  expect([lonely.status, lonely.error.message]).toEqual([1, expect.stringMatching(/No worker serves.*raise --wait/)])
})

test.concurrent('a password and TLS work, and the password is written nowhere', async ({ onTestFinished }) => {
  const [port, keys, remote] = [await freePort(), scratchFolder(), scratchFolder()]
  const [key, certificate] = [join(keys, 'key.pem'), join(keys, 'certificate.pem')]
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ')
  execFileSync('openssl', [...request, '-keyout', key, '-out', certificate], { stdio: 'ignore' })
  const tls = [
    '--tls-port',
    String(port),
    '--tls-key-file',
    key,
    '--tls-cert-file',
    certificate,
    '--tls-auth-clients',
    'no',
  ]
  await startRedis(port, ['--port', '0', ...tls, '--requirepass', 'sesame@/'], onTestFinished)
  const at = (user) => ['--queue', `rediss://${user}127.0.0.1:${port}`, '--remote', remote]
  const env = { NODE_EXTRA_CA_CERTS: certificate, RECUBE_DEBUG: '1' }
  const worker = await startWorker(at(''), 'a', {
    env: { ...env, RECUBE_QUEUE_PASSWORD: 'sesame@/' },
    atEnd: onTestFinished,
  })
  const [done, untrusted, wrong] = await Promise.all([
    submit(CUBE, at(':sesame%40%2F@'), { env }),
    submit(CUBE, at(':sesame%40%2F@')),
    submit(CUBE, at(':sesame@'), { env }),
  ])
  expect(done).toMatchObject({ status: 0, queue: { returned: 0 } })
  expect(untrusted.error.message).toMatch(/NODE_EXTRA_CA_CERTS/)
  expect(wrong.error.message).toMatch(/WRONGPASS.*RECUBE_QUEUE_PASSWORD/)
  worker.child.kill('SIGTERM')
  expect((await worker.ended).status).toBe(0)
  expect(JSON.stringify([done, untrusted, wrong, await worker.ended])).not.toContain('sesame')
  const files = [done.folder, remote].flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
  const holders = files.filter(
    (file) => file.isFile() && readFileSync(join(file.parentPath, file.name)).includes('sesame'),
  )
  expect([files.length > 5, holders]).toEqual([true, []])
})

test
  .runIf(process.platform === 'linux')
  .concurrent('workers that cannot do the work are reported by name', async ({ onTestFinished }) => {
    const { addWorker, where } = await startCluster(onTestFinished)
    const old = scratchFolder()
    cpSync(packageFile('dist'), join(old, 'dist'), { recursive: true })
    symlinkSync(packageFile('node_modules'), join(old, 'node_modules'))
    cpSync(packageFile('package.json'), join(old, 'package.json'))
    for (const file of readdirSync(join(old, 'dist')).filter((name) => name.endsWith('.js'))) {
      const path = join(old, 'dist', file)
      writeFileSync(path, readFileSync(path, 'utf8').replace(/(name:\s*"psf",\s*version:\s*)/, '$17'))
    }
    await Promise.all([
      addWorker('old', { cli: join(old, 'dist/cli.js') }),
      startWorker(where.with(3, scratchFolder()), 'astray', { atEnd: onTestFinished }),
      addWorker('blind'),
    ])
    // This path leads somewhere else in each process.
    const graph = cubeOf('/proc/self/cwd/tiny.ms')
    const folder = writeFiles({ 'g.ts': graph })
    symlinkSync(TINY, join(folder, 'tiny.ms'))
    const { warnings, bits, queue } = await submit(graph, where, { folder })
    expect(warnings.join('\n')).toMatch(/worker old has other versions \(psf 7\d+ against \d+ here\)/)
    expect(warnings.join('\n')).toMatch(/worker astray uses another shared store/)
    expect(warnings.join('\n')).toMatch(/worker blind cannot see \/proc\/self\/cwd\/tiny\.ms/)
    expect([bits, Object.keys(queue.workers)]).toEqual([(await submit(CUBE)).bits, ['blind']])
  })

test.concurrent("a user's node runs on a worker only if that has the same code", async ({ onTestFinished }) => {
  const graph = (factor, input) => `import * as r from 'recube'
    const scale = r.defineNode({ name: 'scale', run: (value, _, context) => {
      console.error('scaling')
      context.warn('scaled')
      return { value: ${factor} * value, bytes: context.work.keep(Float64Array.of(value)) }
    } })
    const outer = r.defineNode({ name: 'outer', run: async ({ value, bytes }, _, context) =>
      (await context.need(scale(value))).value + context.work.readInto(bytes, new Float64Array(1))[0] })
    export default [r.exportjson(outer(scale(${input})), { file: 'out.json' })]`
  const { addWorker, where } = await startCluster(onTestFinished)
  const outcome = async (...made) => {
    const { folder, stderr, warnings } = await submit(graph(...made), where)
    expect(warnings, stderr).toEqual(['scaled (For out.json.)'])
    return [JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8')), stderr.includes('scaling')]
  }
  await addWorker('plain')
  expect(await outcome(2, 1)).toEqual([5, true])
  await addWorker('knowing', { cwd: writeFiles({ 'g.ts': graph(2, 0) }), words: ['g.ts'] })
  expect(await outcome(2, 10)).toEqual([50, false])
  expect(await outcome(3, 10)).toEqual([100, true])
})
