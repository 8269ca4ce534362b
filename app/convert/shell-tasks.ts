// What scripts do to files.
import type { Conversion, TaskMapping } from './call.ts'
import { NotConvertible } from './python/limits.ts'

function transfer({ files }: Conversion, from: string, to: string, moves: boolean): null {
  if (/[*?[]/.test(from) || /(^|\/)\.*$/.test(to)) throw new NotConvertible('it copies several files, or into a folder')
  files.copy(from, to)
  if (moves) files.remove(from)
  return null
}

function shell(conversion: Conversion, line: string): null {
  const commands = line.split(/;|&&/).map((command) =>
    command
      .trim()
      .split(/\s+/)
      .filter((word) => !word.startsWith('-'))
      .map((word) => word.replace(/^(['"])(.*)\1$/, '$2')),
  )
  const isKnown = ([name, ...rest]: string[]): boolean =>
    name === '' || name === 'rm' || ((name === 'cp' || name === 'mv') && rest.length === 2)
  if (!commands.every(isKnown) || /[|<>$`{\\]/.test(line) || commands.flat().some((word) => /['"]/.test(word)))
    throw new NotConvertible('it runs a command other than a plain rm, cp or mv')
  for (const [name, ...paths] of commands) {
    if (name === 'rm') for (const path of paths) conversion.files.remove(path)
    else if (name) transfer(conversion, paths[0], paths[1], name === 'mv')
  }
  return null
}

const removing = (parameter: string): TaskMapping => [
  `${parameter} ignore_errors`,
  (call, { files }) => {
    for (const path of call.paths(parameter)) files.remove(path)
    return null
  },
]

const copying = (moves: boolean): TaskMapping => [
  'src dst',
  (call, conversion) => transfer(conversion, call.path('src'), call.path('dst'), moves),
]

const exists: TaskMapping = [
  'path',
  (call, { files, omit }) => {
    const path = call.path('path')
    if (!files.has(path)) omit('note', `${path} is taken not to exist, since no line above makes or reads it`)
    return files.has(path)
  },
]

export const SHELL_TASKS: Readonly<Record<string, TaskMapping>> = {
  rmtables: removing('tablenames'),
  'shutil.rmtree': removing('path'),
  'os.remove': removing('path'),
  'os.system': ['command', (call, conversion) => shell(conversion, call.path('command'))],
  'shutil.copytree': copying(false),
  'shutil.copy': copying(false),
  'shutil.move': copying(true),
  'os.rename': copying(true),
  'os.path.exists': exists,
  'os.path.isdir': exists,
  'os.path.isfile': exists,
  'glob.glob': [
    'pathname',
    (call, { files }) => {
      const pattern = call.path('pathname')
      const names = files.matching(pattern)
      if (names.length === 0)
        throw new NotConvertible(`${pattern} matches nothing that the script makes, and the disk is not looked at`)
      return names
    },
  ],
}
