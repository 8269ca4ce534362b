// Makes a fresh clone ready to run: installs the packages if they are missing or stale, then builds.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const OLDEST_NODE = 20

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'))

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'))

/** Optional packages are those for one platform, so most are rightly absent. */
function isInstalled() {
  // npm writes this file last, so an interrupted install lacks it.
  if (!existsSync('node_modules/.package-lock.json')) return false
  return Object.entries(readJson('package-lock.json').packages).every(([folder, { version, optional }]) => {
    const manifest = join(folder, 'package.json')
    return folder === '' || (existsSync(manifest) ? readJson(manifest).version === version : optional)
  })
}

function runOrExit(command, words, options) {
  const { status, error } = spawnSync(command, words, { stdio: 'inherit', ...options })
  if (error) console.error(`Could not run ${command}: ${error.message}`)
  if (status !== 0) process.exit(status ?? 1)
}

if (Number.parseInt(process.versions.node, 10) < OLDEST_NODE) {
  console.error(`recube needs Node ${OLDEST_NODE} or later, and this is ${process.version}.`)
  process.exit(1)
}
// The build's own tools are development packages, which NODE_ENV=production would leave out.
if (!isInstalled()) runOrExit('npm ci --include=dev --ignore-scripts --no-audit --no-fund', [], { shell: true })
runOrExit(process.execPath, ['scripts/build.mjs'])
