// The pages of docs/tasks/, against the registry and the doc comments. `npm run docs` brings them up to date.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as exported from '../../nodes/index.ts'
import { describeTasks } from '../../scripts/docs/describe-tasks.ts'
import { leftOverModules, pythonModules } from '../../scripts/docs/python-modules.ts'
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

const staleAmong = (files) =>
  [...files.keys()].filter((path) => !existsSync(path) || readFileSync(path, 'utf8') !== files.get(path))

test('every table is as `npm run docs` writes it', () => {
  expect(staleAmong(taskPages(FOLDER, tasks)), 'Run npm run docs').toEqual([])
})

test("the Python package's tasks are as `npm run docs` writes them", () => {
  const modules = pythonModules(tasks)
  expect([...staleAmong(modules), ...leftOverModules(modules)], 'Run npm run docs').toEqual([])
})

test('a new task gets a Python module with hints and a docstring, in which no name is a keyword', () => {
  const parameters = [
    { name: 'lambda', description: 'A "length".', takes: 'text', types: ['string', ['number']], required: true },
    { name: 'fit', description: 'Needs `pbcor: true`.', takes: 'true or false', types: ['boolean'], default: false },
  ]
  const outputs = [{ name: 'from', description: 'It ends in a quote: "', value: 'Image', outputs: [] }]
  const modules = [...pythonModules([{ ...task('imstat'), name: 'imnew', parameters, outputs, fields: ['flux'] }])]
  const sourceOf = (name) => modules.find(([path]) => path.endsWith(name))[1]
  expect(sourceOf('__init__.py')).toContain('from ._imnew import imnew as imnew')
  for (const line of [
    'from .._hints import Flag, Input, List, Number, Text\n',
    'class ImnewResult(Handle[dict[Any, Any]]):\n    from_: Handle[Image]\n',
    '    flux: Handle[Any]\n',
    '    image: Input,\n    *,\n    lambda_: Text | List[Number],\n    fit: Flag | None = False,\n) -> ImnewResult:',
    '    fit\n        Needs `pbcor=True`. Takes True or False.\n',
  ])
    expect(sourceOf('_imnew.py')).toContain(line)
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
