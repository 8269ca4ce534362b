import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { recube, writeFiles } from '../../app/cli/command.ts'
import { CUBE, digestOf, TINY } from '../../nodes/pipeline/support.ts'

export const EXPORTS = ['cube.fits', 'mom0.fits', 'own.json']

/** A folder with the graph co.ts, which reduces the tiny set and has a node of its own. */
export function graphFolder(vis = TINY) {
  const graph = `
    import { defineNode, exportfits, exportjson, immoments, param, readVis, split, tclean, uvcontsub } from 'recube'
    const line = uvcontsub(split(readVis(${JSON.stringify(vis)}), { field: 'Disk' }), { fitspw: '*:2~5;18~21' })
    const cube = tclean(line, { ...${JSON.stringify(CUBE)}, niter: 1000, threshold: param('threshold', '60mJy') })
    const shout = defineNode({ name: 'shout', run: (summary) => ['a rare word'.toUpperCase(), Object.keys(summary)] })
    export default [
      exportfits(cube.pbcor, { fitsimage: 'cube.fits' }),
      exportfits(immoments(cube.image, { moments: [0] })[0], { fitsimage: 'mom0.fits' }),
      exportjson(shout(cube.summary), { file: 'own.json' }),
    ]`
  return writeFiles({ 'co.ts': graph })
}

export const RUN = ['run', 'co.ts', '--threads', '2']

/** The command's JSON, with its exit status and standard error. */
export async function ask(folder, words, options) {
  const { status, stdout, stderr } = await recube(folder, [...words, '--json'], options)
  expect(stdout, `${words.join(' ')} ended with ${status}: ${stderr}`).not.toBe('')
  return { ...JSON.parse(stdout), status, stderr }
}

export async function succeed(folder, words, options) {
  const answer = await ask(folder, words, options)
  expect(answer.status, answer.stderr + JSON.stringify(answer.damaged)).toBe(0)
  return answer
}

export const bitsIn = (folder) =>
  EXPORTS.map((name) => (existsSync(join(folder, name)) ? digestOf(join(folder, name)) : undefined))

export function removeExports(folder) {
  for (const name of EXPORTS) rmSync(join(folder, name), { force: true })
}

export const computed = ({ stages: { export: _, ...stages } }) =>
  Object.values(stages).reduce((sum, stage) => sum + stage.computed, 0)

export const databaseIn = (folder) => join(folder, '.recube/cache.mdb')

/** Flips a bit in every copy of some bytes in the database, since pages that are out of use may hold old ones. */
export function flip(folder, wanted) {
  const bytes = readFileSync(databaseIn(folder))
  expect(bytes.includes(wanted)).toBe(true)
  for (let at = bytes.indexOf(wanted); at >= 0; at = bytes.indexOf(wanted, at + 1)) bytes[at + wanted.length - 1] ^= 1
  writeFileSync(databaseIn(folder), bytes)
}

/** Numbers from 0 to 1. */
export function seeded(seed) {
  let state = seed
  return () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647
  }
}

/** What the graph gives from nothing. */
export async function coldRun(options) {
  const folder = graphFolder()
  return { ...(await succeed(folder, RUN, options)), folder, bits: bitsIn(folder) }
}
