import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { packageFile } from '../../src/package-file.ts'
import { PAGES, textOf } from './manual.ts'

const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  )

const linksOf = (page) =>
  [
    ...textOf(page)
      .replace(/```.*?```|`.*?`/gs, '')
      .matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g),
  ].map(([link, file, anchor]) => ({ link, anchor, path: file ? join(dirname(page), file) : page }))

/** A path that starts with one of our top folders. `cli` and `web` are there to catch paths that lack their `app/`. */
const OUR_PATH =
  /(?<![\w./$-])(?:app|bench|cache|cli|conformance|docs|examples|graph|nodes|scripts|src|system|test|web|\.ci)\/[\w./*<-]*/g

/** These lie in the folder `RECUBE_DATA`, or stand for any name. */
const NOT_IN_THE_PACKAGE = /^conformance\/casa\/|[*<]/

test('every link leads somewhere', () => {
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter(({ path, anchor }) => !existsSync(packageFile(path)) || (anchor && !anchorsOf(path).includes(anchor)))
      .map(({ link }) => `${page}: ${link}`),
  )
  expect(broken).toEqual([])
})

test('every page can be reached from the README', () => {
  const reached = new Set(['README.md'])
  for (const page of reached) for (const { path } of linksOf(page)) if (PAGES.includes(path)) reached.add(path)
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([])
})

test('every file or folder of ours that the manual names exists', () => {
  const missing = PAGES.filter((page) => page !== 'CHANGELOG.md').flatMap((page) =>
    (textOf(page).match(OUR_PATH) ?? [])
      .map((path) => path.replace(/\.$/, ''))
      .filter((path) => !NOT_IN_THE_PACKAGE.test(path) && !existsSync(packageFile(path)))
      .map((path) => `${page}: ${path}`),
  )
  expect(missing).toEqual([])
})
