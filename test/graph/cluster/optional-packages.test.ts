import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { node, writeFiles } from '../../app/cli/command.ts'
import { freePort } from './support.ts'

test("without the queue's packages a run works, and a queue is refused with the remedy", async () => {
  const top = writeFiles({ 'g.ts': "import { param } from 'recube'; export default param('a', 1)" })
  cpSync(packageFile('dist'), join(top, 'dist'), {
    recursive: true,
    filter: (path) => !/bytecode$|draft-|types$/.test(path),
  })
  cpSync(packageFile('package.json'), join(top, 'package.json'))
  mkdirSync(join(top, 'node_modules'))
  for (const name of readdirSync(packageFile('node_modules')).filter((name) => !/^(bullmq|ioredis)$/.test(name)))
    symlinkSync(packageFile('node_modules', name), join(top, 'node_modules', name), 'junction')
  const recube = (...words) => node(top, ['dist/cli.js', ...words, '--remote', 'store'])

  expect((await recube('run', 'g.ts')).status).toBe(0)
  for (const command of [['run', 'g.ts'], ['worker']]) {
    expect(await recube(...command, '--queue', `redis://127.0.0.1:${await freePort()}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(
        /^error: A queue needs the optional packages bullmq and ioredis.*--include=optional/,
      ),
    })
  }
})
