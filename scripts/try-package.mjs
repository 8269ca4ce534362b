// Installs recube as a user would, in an empty folder, and tries the command, the page, the library and the types.
//   node scripts/try-package.mjs [tarball] [git] [global]
// It does so on this Node and on the current LTS, where it also checks the stages' pinned hashes. `git` takes HEAD.
import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { copyFileSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'

const LTS = '26.10.0'
const root = fileURLToPath(new URL('..', import.meta.url))
const top = mkdtempSync(join(tmpdir(), 'recube données '))
const routes = process.argv.length > 2 ? process.argv.slice(2) : ['tarball']

function run(cwd, node, program, ...words) {
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH }
  return execFileSync(program, words, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] })
}

function folder(name) {
  mkdirSync(join(top, name))
  writeFileSync(join(top, name, 'package.json'), '{ "type": "module" }')
  return join(top, name)
}

/** Gives the command's path. */
function install(route, place, node, tarball) {
  const what = route === 'git' ? `git+${pathToFileURL(root)}` : tarball
  const where = route === 'global' ? ['--global', '--prefix', join(place, 'global')] : []
  // A tarball needs no install script, and so no compiler.
  run(
    place,
    node,
    'npm',
    'install',
    '--no-audit',
    '--no-fund',
    ...(route === 'git' ? [] : ['--ignore-scripts']),
    ...where,
    what,
  )
  return join(place, route === 'global' ? 'global/bin/recube' : 'node_modules/.bin/recube')
}

async function tryPage(place, node, command) {
  const server = spawn(node, [command, 'view', 'disk.ts', '--port', '0'], { cwd: place })
  try {
    let [said, url] = ['', undefined]
    for await (const text of server.stdout.iterator({ destroyOnReturn: false })) {
      said += text
      url = /http:\S+/.exec(said)?.[0]
      if (url) break
    }
    const page = await fetch(url)
    assert.match(await page.text(), /page\.js/)
  } finally {
    server.kill()
    await once(server, 'close')
  }
}

/** Files need code that simulations never load: the Earth's orbit for frequencies in TOPO, and zlib. */
function tryFiles(place, node, command) {
  cpSync(join(root, 'test/fixtures/tiny/tiny.ms'), join(place, 'tiny.ms'), { recursive: true })
  run(place, node, command, 'init', 'tiny.ms', '--out', 'tiny.ts')
  run(place, node, command, 'run', 'tiny.ts', '--set', 'imsize=64')
  writeFileSync(join(place, 'cube.fits.gz'), gzipSync(readFileSync(join(place, 'Disk.cube.fits'))))
  assert.match(run(place, node, command, 'imhead', 'cube.fits.gz'), /LSRK/)
}

const PROGRAM = `import { imstat, run, simulate, tclean } from 'recube'
const { image } = tclean(simulate({ nchan: 2, line: false }), { imsize: 64, cell: '0.2arcsec' })
const { values } = await run(imstat(image).max)
console.log(values.toFixed(4))
`

function tryLibrary(place, node) {
  const table = readFileSync(join(place, 'node_modules/recube/dist/types/nodes/tclean/parameters.d.ts'), 'utf8')
  assert.match(table, /Default.*\*\/\s+threshold:/)
  writeFileSync(join(place, 'program.js'), PROGRAM)
  assert(Number(run(place, node, node, 'program.js')) > 0.05)
  writeFileSync(join(place, 'program.ts'), `${PROGRAM}// @ts-expect-error\ntclean(simulate(), { imsise: 64 })\n`)
  run(
    place,
    node,
    join(root, 'node_modules/.bin/tsc'),
    '--strict',
    '--noEmit',
    '--declaration',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'program.ts',
    'disk.ts',
  )
}

try {
  const other = folder('node')
  const name = `node-${process.platform}-${process.arch}`
  run(other, process.execPath, 'npm', 'install', '--no-audit', '--no-fund', '--ignore-scripts', `${name}@${LTS}`)
  const lts = join(other, 'node_modules', name, 'bin/node')
  const tarball = join(
    top,
    run(root, process.execPath, 'npm', 'pack', '--silent', '--pack-destination', top).trim().split('\n').at(-1),
  )
  const cubes = new Set()
  for (const [at, node] of [process.execPath, lts].entries()) {
    for (const route of routes) {
      const place = folder(`${route} ${at}`)
      const command = install(route, place, node, tarball)
      copyFileSync(join(root, 'examples/disk.ts'), join(place, 'disk.ts'))
      run(place, node, command, 'run', 'disk.ts')
      cubes.add(readFileSync(join(place, 'disk.pbcor.fits'), 'base64'))
      run(place, node, command, 'report', 'disk.ts')
      writeFileSync(join(place, 'casa.py'), "tclean('a.ms', imagename='a')")
      assert.match(run(place, node, command, 'convert', 'casa.py'), /tclean\(aMs\)/)
      tryFiles(place, node, command)
      await tryPage(place, node, command)
      if (route !== 'global') tryLibrary(place, node)
      console.log(`${route} works on Node ${run(place, node, node, '--version').trim()}`)
    }
  }
  assert.equal(cubes.size, 1, 'The cubes differ between installations.')
  run(root, lts, lts, 'node_modules/vitest/vitest.mjs', 'run', 'test/nodes/pipeline/versions')
  console.log(`The pinned hashes hold on Node ${LTS}`)
} finally {
  rmSync(top, { recursive: true, force: true })
}
