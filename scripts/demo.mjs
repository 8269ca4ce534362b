// `npm start`: images the example disk, then lowers the threshold and runs again.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))

function step(title, ...flags) {
  const words = ['run', 'examples/disk.ts', ...flags]
  console.log(`\n${title}\n$ recube ${words.join(' ')}\n`)
  const { status } = spawnSync(process.execPath, ['dist/cli.js', ...words], { cwd: root, stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

step('Simulate a rotating CO disk, subtract its continuum, and clean it to 15 mJy.')
step('Clean deeper. Only the last cycles, and what follows them, run again.', '--set', 'threshold=8mJy')
console.log('\nThe FITS files are in examples/. Edit examples/disk.ts, and run: node dist/cli.js run examples/disk.ts')
