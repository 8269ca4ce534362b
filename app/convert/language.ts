// How a graph is spelt: as a TypeScript file, or as a script for the Python client.
import { quote } from './python/values.ts'

type Entries = readonly (readonly [name: string, code: string])[]

export interface Ending {
  /** The tasks that the graph calls, in order. */
  readonly tasks: readonly string[]
  /** The code of a message about what was not converted, if anything was not. */
  readonly warning?: string
  readonly body: string
  readonly targets: readonly string[]
}

export interface Language {
  readonly name: 'typescript' | 'python'
  readonly commentMark: string
  /** Names that a variable must not have. */
  readonly reserved: readonly string[]
  identifier(words: readonly string[]): string
  literal(value: null | boolean | number): string
  object(entries: Entries): string
  call(task: string, inputs: readonly string[], parameters: Entries): string
  constant(name: string, code: string): string
  /** The lines before the body, and those after it. */
  frame(ending: Ending): { readonly head: string[]; readonly foot: string }
}

const WIDTH = 110

const fits = (task: string, parts: readonly string[]): boolean => task.length + parts.join(', ').length < WIDTH - 30

const oneToALine = (items: readonly string[], indent: string): string =>
  `\n${items.map((item) => `${item.replace(/^/gm, indent)},\n`).join('')}`

const DELETE_WARNING = 'Delete this line when you have dealt with them.'

const property = (name: string): string =>
  /^[a-z_]\w*$/i.test(name) && name !== '__proto__' ? name : `[${quote(name)}]`

export const TYPESCRIPT: Language = {
  name: 'typescript',
  commentMark: '//',
  reserved:
    `await break case catch class console const continue debugger default delete do else enum eval export extends false
    finally for function if implements import in instanceof interface let new null package private protected public require return static
    super switch this throw true try typeof undefined var void while with yield arguments Math String Number`.split(
      /\s+/,
    ),
  identifier: (words) => words.map((word, at) => (at > 0 ? word[0].toUpperCase() + word.slice(1) : word)).join(''),
  literal: String,
  object: (entries) => `{ ${entries.map(([name, code]) => `${property(name)}: ${code}`).join(', ')} }`,
  call(task, inputs, parameters) {
    const entries = parameters.map(([name, code]) => (name === code ? name : `${property(name)}: ${code}`))
    const object = fits(task, [...inputs, ...entries]) ? `{ ${entries.join(', ')} }` : `{${oneToALine(entries, '  ')}}`
    return `${task}(${[...inputs, ...(entries.length > 0 ? [object] : [])].join(', ')})`
  },
  constant: (name, code) => `const ${name} = ${code}`,
  frame({ tasks, warning, targets }) {
    const imports = tasks.join(', ').length < WIDTH - 20 ? ` ${tasks.join(', ')} ` : oneToALine(tasks, '  ')
    const warns = warning ? ['', `// ${DELETE_WARNING}`, `console.warn(${warning})`] : []
    return {
      head: [`import {${imports}} from 'recube'`, ...warns],
      foot: `export default [${oneToALine(targets, '  ')}]`,
    }
  },
}

const PYTHON_KEYWORDS =
  `False None True and as assert async await break class continue def del elif else except finally for from global if
  import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/)

const dictionary: Language['object'] = (entries) =>
  `{${entries.map(([name, code]) => `${quote(name)}: ${code}`).join(', ')}}`

export const PYTHON: Language = {
  name: 'python',
  commentMark: '#',
  reserved: [
    ...PYTHON_KEYWORDS,
    ...'rc math sys done print str int float abs min max round format range list len sum set dict'.split(' '),
  ],
  identifier: (words) => words.join('_'),
  literal(value) {
    if (typeof value === 'number') return Number.isFinite(value) ? String(value) : `float('${value}')`
    return value === null ? 'None' : value ? 'True' : 'False'
  },
  object: dictionary,
  call(task, inputs, parameters) {
    const keywords = parameters.map(([name, code]) =>
      /^[a-z_]\w*$/i.test(name) && !PYTHON_KEYWORDS.includes(name)
        ? `${name}=${code}`
        : `**${dictionary([[name, code]])}`,
    )
    const all = [...inputs, ...keywords]
    return `rc.${task}(${fits(task, all) ? all.join(', ') : oneToALine(all, '    ')})`
  },
  constant: (name, code) => `${name} = ${code}`,
  frame({ warning, body, targets }) {
    const modules = [...(/\bmath\./.test(body + targets) ? ['import math'] : []), ...(warning ? ['import sys'] : [])]
    const warns = warning ? ['', `# ${DELETE_WARNING}`, `print(${warning}, file=sys.stderr)`] : []
    return {
      head: [...modules, ...(modules.length > 0 ? [''] : []), 'import recube as rc', ...warns],
      foot: `done = rc.run([${oneToALine(targets, '    ')}])`,
    }
  },
}
