// The Python package: how soon a cached value comes back, and how fast pixels travel.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DATA, ROOT } from './inputs.ts'
import { atLeast, atMost, note } from './table.ts'

/** The package's dependencies are installed once. The package itself is taken from the checkout. */
function interpreter(): string {
  const home = join(DATA, 'python')
  if (!existsSync(join(home, 'installed'))) {
    execFileSync('python3', ['-m', 'venv', '--clear', home])
    execFileSync(join(home, 'bin/pip'), ['install', '--quiet', join(ROOT, 'python')])
    writeFileSync(join(home, 'installed'), '')
  }
  return join(home, 'bin/python')
}

interface Figures {
  readonly startSeconds: number
  readonly seconds: Record<string, number>
  readonly megabytesPerSecond: Record<string, number>
  readonly inwardMegabytesPerSecond: number
}

export async function pythonClient(): Promise<void> {
  const cwd = join(DATA, 'bench-python')
  rmSync(cwd, { recursive: true, force: true })
  mkdirSync(cwd, { recursive: true })
  const env = { ...process.env, PYTHONPATH: join(ROOT, 'python/src'), RECUBE_COMMAND: join(ROOT, 'dist/cli.js') }
  const printed = execFileSync(interpreter(), [join(ROOT, 'bench/python_client.py')], { cwd, env, encoding: 'utf8' })
  rmSync(cwd, { recursive: true })
  const figures = JSON.parse(printed) as Figures
  note(`the engine starts in ${figures.startSeconds.toFixed(2)} s`)
  for (const [what, seconds] of Object.entries(figures.seconds)) atMost(`s for ${what}`, seconds, 0.1)
  for (const [what, rate] of Object.entries(figures.megabytesPerSecond)) atLeast(`MB/s from ${what}`, rate, 500)
  note(`fromArray hashes, sends and stores ${figures.inwardMegabytesPerSecond.toFixed(0)} MB/s`)
}
