// One task in Python: a signature with type hints, a docstring, and a class for each result that has parts.
import { inPython } from '../../app/python/spelling.ts'
import type { Output } from './declarations.ts'
import type { ParameterDescription, TaskDescription, WrittenType } from './describe-tasks.ts'
import { meaningOf } from './task-tables.ts'

const WIDTH = 120
const INDENT = '    '

const KEYWORDS = `False None True and as assert async await break class continue def del elif else except finally for
  from global if import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/)

/** The names that `_hints.py` gives. */
const WRITTEN = { string: 'Text', number: 'Number', boolean: 'Flag', record: 'Record', unknown: 'Any' }

const VALUES: Readonly<Record<string, string>> = {
  Image: 'Image',
  PvDiagram: 'Image',
  Plot: 'Plot',
  Vis: 'Stored',
  CalTable: 'Stored',
  string: 'str',
  number: 'float',
  boolean: 'bool',
  list: 'list[Any]',
  record: 'dict[Any, Any]',
}

const IMPORTS = {
  typing: ['TYPE_CHECKING', 'Any'],
  '.._declare': ['task'],
  '.._handle': ['Handle'],
  '.._hints': ['Flag', 'Input', 'List', 'Number', 'Record', 'Text'],
  '.._image': ['Image'],
  '.._stored': ['Plot', 'Stored'],
}

const nameOf = (name: string): string => (KEYWORDS.includes(name) ? `${name}_` : name)
const capitalised = (name: string): string => name[0].toUpperCase() + name.slice(1)

function hintOf(types: readonly WrittenType[]): string {
  const hints = new Set(types.map((type) => (typeof type === 'string' ? WRITTEN[type] : `List[${hintOf(type)}]`)))
  return hints.size === 0 || hints.has('Any') ? 'Any' : [...hints].join(' | ')
}

function literal(value: unknown): string {
  if (value === undefined || value === null) return 'None'
  if (typeof value === 'boolean') return value ? 'True' : 'False'
  if (typeof value === 'number' && !Number.isFinite(value)) return `float("${value}")`
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`
  if (typeof value !== 'object') return JSON.stringify(value)
  const members = Object.entries(value).map(([name, part]) => `${literal(name)}: ${literal(part)}`)
  return `{${members.join(', ')}}`
}

/** A paragraph of a docstring, in lines that fit. */
function wrapped(text: string, depth: number): string[] {
  const [indent, escaped] = [INDENT.repeat(depth), inPython(text).replace(/\\|"(?=""|$)/g, '\\$&')]
  const lines = escaped.match(new RegExp(`\\S.{0,${WIDTH - indent.length - 1}}(?= |$)|\\S+`, 'g')) ?? []
  return lines.map((line) => indent + line.trimEnd())
}

const docstring = (lines: readonly string[]): string[] =>
  lines.length === 0 ? [] : [`${INDENT}"""`, ...lines, `${INDENT}"""`]

function argument({ name, types, required, default: byDefault }: ParameterDescription): string {
  const hint = hintOf(types)
  return `${nameOf(name)}: ${required ? hint : `${hint === 'Any' ? hint : `${hint} | None`} = ${literal(byDefault)}`}`
}

function explained(parameter: ParameterDescription): string[] {
  const { name, takes, only, description } = parameter
  const text = only
    ? `${description || only.reason} Takes only ${only.values.map(literal).join(' or ')}.`
    : `${meaningOf(parameter)} Takes ${takes}.`
  return [INDENT + nameOf(name), ...wrapped(text, 2)]
}

type Result = Pick<Output, 'value' | 'outputs'> & { readonly fields?: readonly string[] }

/** The hint for a result. If it has parts, that names a class, which is added to `classes` after those that it uses. */
function resultHint(name: string, { value, outputs, fields = [] }: Result, classes: string[]): string {
  const base = `Handle[${VALUES[value] ?? 'Any'}]`
  const isNamed = (part: string): boolean => /^[a-z]\w*$/i.test(part) && part !== 'compute'
  const members = outputs.flatMap((output) => {
    if (output.name === '[n]') {
      const item = resultHint(`${name}Item`, output, classes)
      return [`${INDENT}if TYPE_CHECKING:`, `${INDENT.repeat(2)}def __getitem__(self, key: Any) -> ${item}: ...`]
    }
    if (!isNamed(output.name)) return []
    const hint = resultHint(name + capitalised(output.name), output, classes)
    return [`${INDENT}${nameOf(output.name)}: ${hint}`, ...docstring(wrapped(output.description, 1))]
  })
  const body = [...members, ...fields.filter(isNamed).map((field) => `${INDENT}${nameOf(field)}: Handle[Any]`)]
  if (body.length === 0) return base
  classes.push([`class ${name}(${base}):`, ...body].join('\n'))
  return name
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', INDENT + title, INDENT + '-'.repeat(title.length), ...lines]
}

export function taskSource(task: TaskDescription): string {
  const { name, description, inputs, parameters, outputs, fields } = task
  const classes: string[] = []
  const result = resultHint(`${capitalised(name)}Result`, task, classes)
  const signature = [
    ...inputs.map((input) => `${nameOf(input)}: Input`),
    ...(parameters.length > 0 ? ['*', ...parameters.map(argument)] : []),
  ]
  const parts = [
    ...outputs.flatMap(({ name, description }) =>
      description ? [INDENT + nameOf(name), ...wrapped(description, 2)] : [],
    ),
    ...wrapped(fields.length > 0 ? `Each field is a handle too: ${fields.join(', ')}.` : '', 1),
  ]
  const definition = [
    '@task',
    `def ${name}(`,
    ...signature.map((one) => `${INDENT}${one},`),
    `) -> ${result}:`,
    ...docstring([
      ...wrapped(description, 1),
      ...section('Parameters', parameters.flatMap(explained)),
      ...section('Returns', parts),
    ]),
  ].join('\n')
  const body = [...classes, definition].join('\n\n\n')
  const code = body.replace(/""".*?"""|"[^"\n]*"/gs, '')
  const imports = Object.entries(IMPORTS).flatMap(([module, names]) => {
    const used = names.filter((one) => new RegExp(`\\b${one}\\b`).test(code))
    return used.length > 0 ? [`from ${module} import ${used.join(', ')}${module === 'typing' ? '\n' : ''}`] : []
  })
  return ['from __future__ import annotations\n', ...imports, '\n', body].join('\n')
}
