// The Markdown for a task's parameters and outputs, and for the index of tasks.
import { showValue } from '../../graph/core/errors.ts'
import type { Output } from './declarations.ts'
import type { ParameterDescription, TaskDescription } from './describe-tasks.ts'

/** The index's headings, in the order of a reduction, by folder of `nodes/`. Any other folder follows under its own name. */
const SUBJECTS: Readonly<Record<string, string>> = {
  look: 'Looking at data',
  vis: 'Visibilities',
  lines: 'Line-free channels',
  tclean: 'Imaging',
  cal: 'Calibration',
  image: 'Images',
  measure: 'Measurements',
  plot: 'Plots',
  export: 'Exports',
  simulate: 'Simulation',
}

const SELECTION = 'field spw scan intent antenna timerange uvrange observation array correlation'.split(' ')

const code = (text: string): string => `\`${text}\``
const valueCode = (value: unknown): string => code(showValue(value).replace(/\[ (.*) \]/, '[$1]'))
const plainText = (text: string): string => text.replace(/[<*]/g, '\\$&')

function table(heading: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`
  return rows.length === 0 ? [] : [[heading, heading.map(() => '---'), ...rows].map(line).join('\n')]
}

/** Gives nothing if the body is empty. */
const introduced = (text: string, body: readonly string[]): string[] => (body.length === 0 ? [] : [text, ...body])

/** The doc comment, less a last sentence that only repeats the default. */
export function meaningOf({ description, default: byDefault }: ParameterDescription): string {
  const [, rest, stated] = /^(.*?) ?(?:Default: `?([^`]*)`?|Required)\.$/.exec(description) ?? []
  return rest !== undefined && (stated === undefined || code(stated) === valueCode(byDefault)) ? rest : description
}

function parameterTable(parameters: readonly ParameterDescription[]): string[] {
  const defaultOf = (one: ParameterDescription): string =>
    one.required ? 'required' : 'default' in one ? valueCode(one.default) : ''
  return table(
    ['parameter', 'default', 'takes', 'meaning'],
    parameters.map((one) => [code(one.name), defaultOf(one), plainText(one.takes), meaningOf(one)]),
  )
}

function fixedTable(parameters: readonly ParameterDescription[]): string[] {
  return table(
    ['parameter', 'only', 'why'],
    parameters.flatMap(({ name, description, only }) =>
      only ? [[code(name), only.values.map(valueCode).join(' or '), description || plainText(only.reason)]] : [],
    ),
  )
}

function refusedTable(refused: TaskDescription['refused']): string[] {
  const namesFor = (reason: string): string[] => Object.keys(refused).filter((name) => refused[name] === reason)
  return table(
    ['parameter', 'why'],
    [...new Set(Object.values(refused))].map((reason) => [namesFor(reason).map(code).join(', '), plainText(reason)]),
  )
}

const accessCode = (name: string): string =>
  code(name.startsWith('[') ? name : /^\d/.test(name) ? `[${name}]` : `.${name}`)

function outputRow({ name, description, outputs }: Output): string[] {
  const inner = outputs.length > 0 ? `It has ${outputs.map((one) => accessCode(one.name)).join(', ')}.` : ''
  return [accessCode(name), `${description} ${inner}`.trim()]
}

/** The generated part of a task's page. */
export function taskTables({ name, inputs, parameters, refused, outputs, fields }: TaskDescription): string {
  const free = parameters.filter(({ only }) => !only)
  const selects = free.some((one) => one.name === 'field')
  const selection = free.filter((one) => selects && SELECTION.includes(one.name))
  const call = `${name}(${[...inputs, ...(parameters.length > 0 ? ['{ ... }'] : [])].join(', ')})`
  return [
    '## Parameters',
    parameters.length > 0 ? code(call) : `${code(call)} has no parameters.`,
    ...parameterTable(free.filter((one) => !selection.includes(one))),
    ...introduced('These [select the data](shared/selection.md):', parameterTable(selection)),
    ...introduced(
      'These are accepted only at the values shown, so that scripts which spell them out still run:',
      fixedTable(parameters),
    ),
    ...introduced('These are refused:', refusedTable(refused)),
    ...introduced('## Outputs', [
      ...table(['output', 'meaning'], outputs.map(outputRow)),
      ...(fields.length > 0 ? [`Each field of the result is a handle: ${fields.map(accessCode).join(', ')}.`] : []),
    ]),
  ].join('\n\n')
}

/** The generated part of the index: a table for each subject, with the first sentence of each task's doc comment. */
export function taskIndex(tasks: readonly TaskDescription[]): string {
  const row = ({ name, aliases, description }: TaskDescription): string[] => [
    [name, ...aliases].map((one) => `[${code(one)}](${name}.md)`).join(', '),
    description.split(/(?<=\.) /)[0],
  ]
  return [...new Set([...Object.keys(SUBJECTS), ...tasks.map(({ subject }) => subject)])]
    .flatMap((subject) =>
      introduced(
        `## ${SUBJECTS[subject] ?? subject}`,
        table(['task', 'about'], tasks.filter((task) => task.subject === subject).map(row)),
      ),
    )
    .join('\n\n')
}
