// The pages of docs/tasks/, against the registry and the doc comments. `npm run docs` brings them up to date.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as exported from '../../nodes/index.ts'
import { describeTasks } from '../../scripts/docs/describe-tasks.ts'
import { taskPages } from '../../scripts/docs/task-pages.ts'
import { packageFile } from '../../src/package-file.ts'
import { scratchFolder } from '../support/scratch.ts'

const FOLDER = packageFile('docs/tasks')
const tasks = describeTasks()
const task = (wanted) => tasks.find(({ name }) => name === wanted)
const parameter = (of, wanted) => task(of).parameters.find(({ name }) => name === wanted)
/** A default alone does not say what a parameter means. */
const explains = (description) => description !== '' && !description.startsWith('Default')
const namesOf = (list) => list.map(({ name }) => name)

test('every table is as `npm run docs` writes it', () => {
  const stale = [...taskPages(FOLDER, tasks)].filter(
    ([path, text]) => !existsSync(path) || readFileSync(path, 'utf8') !== text,
  )
  expect(
    stale.map(([path]) => path),
    'Run npm run docs',
  ).toEqual([])
})

test('every function that nodes/ exports is a task, but for the helpers of own nodes', () => {
  const described = tasks.flatMap(({ name, aliases }) => [name, ...aliases])
  const others = Object.keys(exported).filter((name) => !described.includes(name))
  expect(others.sort()).toEqual(['coordinatesOf', 'makeImage', 'mapPlanes', 'planePixels', 'pvPixels'])
})

test('no page is of a task that is gone', () => {
  const pages = readdirSync(FOLDER).filter((name) => name.endsWith('.md') && name !== 'README.md')
  expect(pages.filter((page) => !task(page.replace('.md', '')))).toEqual([])
})

test('every task, parameter and output has a doc comment, and every parameter says what it takes', () => {
  const lacking = tasks.flatMap(({ name, description, parameters, outputs }) => [
    ...(description ? [] : [name]),
    ...parameters
      .filter(
        (one) =>
          !(one.only
            ? one.description || !one.only.reason.startsWith('It must be')
            : explains(one.description) && one.takes),
      )
      .map((one) => `${name}: ${one.name}`),
    ...outputs.filter((one) => !one.description && one.name !== '[n]').map((one) => `${name}.${one.name}`),
  ])
  expect(lacking).toEqual([])
})

test('the description is plain data, with defaults, refusals and outputs', () => {
  expect(JSON.parse(JSON.stringify(tasks))).toEqual(tasks)
  expect(parameter('tclean', 'robust')).toMatchObject({ default: 0.5, required: false, takes: 'a number from -2 to 2' })
  expect(parameter('tclean', 'noisethreshold').required).toBe(false)
  expect(parameter('exportfits', 'fitsimage').required).toBe(true)
  expect(parameter('tclean', 'facets').only).toEqual({ values: [1], reason: expect.stringMatching(/\.$/) })
  expect(task('tclean').refused.imagename).toMatch(/exportfits/)
  expect(namesOf(task('uvcontsub').outputs)).toEqual(['continuum', 'summary'])
  expect(task('immoments').outputs).toMatchObject([{ name: '[n]', outputs: [{ name: 'error' }] }])
  expect(task('imstat').fields).toContain('rms')
  expect(task('cvel').aliases).toEqual(['cvel2'])
})

test("the fields of a value that is recube's own are not offered", () => {
  const offered = ['split', 'imsmooth', 'impv', 'readCal', 'imview'].flatMap((name) => task(name).fields)
  expect(offered).toEqual([])
})

test('a new task gets a page and a line in the index, and the prose of an old page stays', () => {
  const folder = scratchFolder()
  const [page, index] = ['imnew.md', 'README.md'].map((name) => join(folder, name))
  const added = { ...task('impbcor'), name: 'imnew', subject: 'novel', description: 'A new image. It is small.' }
  const first = taskPages(folder, [added])
  expect(first.get(page)).toMatch(/^# imnew\n\nA new image\. It is small\.\n.*\| `cutoff` \| `-1` \|/s)
  expect(first.get(index)).toMatch(/## novel\n.*\| \[`imnew`\]\(imnew\.md\) \| A new image\. \|/s)

  writeFileSync(page, `Before.\n${first.get(page)}After.\n`)
  const second = taskPages(folder, [{ ...added, parameters: [] }]).get(page)
  expect(second).toMatch(/^Before\.\n.*has no parameters.*After\.\n$/s)
  expect(second).not.toContain('cutoff')

  writeFileSync(page, 'No markers.')
  expect(() => taskPages(folder, [added])).toThrow('needs these two lines')
})
