// Writes docs/reference.md from the tasks' Schemas. After changing a parameter: npx vitest run test/manual/reference -u
import * as Schema from 'effect/Schema'
import { expect, test } from 'vitest'
import { describeTask } from '../../app/catalogue.ts'
import * as library from '../../app/library.ts'
import { showValue } from '../../graph/core/errors.ts'
import { packageFile } from '../../src/package-file.ts'

const NOT_TASKS =
  /^([A-Z]|cache|remote|run|define|param$|drawGraph|plan$|provenance|why|sweep|makeImage|planePixels|pvPixels)/
const SELECTION = 'field spw scan intent antenna timerange uvrange observation array correlation'.split(' ')

/** Inputs that are written among the parameters, and so have no Schema. */
const INPUTS = {
  exportpng: '`file`, the path to write',
  findChannelRanges: '`vis`, visibilities or their path',
  gaincal: '`model` or `smodel`, a [model](predicting.md#models)',
  imregrid: "`template`: an image, its path, or a frame's name",
  invertChannelRanges: '`vis`, visibilities or their path',
  selfcal: "`imaging`, an object of `tclean`'s parameters",
  uvsub: '`model`, a [model](predicting.md#models)',
}

const HEAD = `# Task reference

This page is generated from the code that checks each parameter. [From CASA](differences.md) leads to what they mean.

The [selection parameters](selecting.md) take text, or a list with one text for each file, and by default select
everything. A parameter under "only" is accepted at that value alone, so that scripts which spell it out still run.
`

const cell = (text) => text.replaceAll('|', '\\|').replaceAll('<', '\\<').replaceAll('*', '\\*')
const code = (value) => `\`${showValue(value).replaceAll('|', '\\|')}\``

function section(name) {
  const { parameters, refused } = describeTask(name)
  const all = Object.entries(parameters).map(([key, one]) => ({
    key,
    ...one,
    ...Schema.resolveAnnotations(one.schema),
  }))
  const selection = all.filter(({ key }) => SELECTION.includes(key) && parameters.field)
  const fixed = all.filter(({ onlyValues }) => onlyValues)
  const rows = all.filter((one) => !selection.includes(one) && !fixed.includes(one) && one.key !== 'path')
  for (const { key, description } of rows) expect.soft(description, `${name}'s ${key} says what it takes`).toBeTruthy()
  const reasons = new Map()
  for (const [key, reason] of Object.entries(refused))
    reasons.set(reason, [...(reasons.get(reason) ?? []), `\`${key}\``])
  const table = rows.map(
    (one) =>
      `| \`${one.key}\` | ${cell(one.description ?? '')} | ${one.default === undefined ? 'required' : code(one.default)} |`,
  )
  return [
    `## ${name}`,
    INPUTS[name] && `Takes ${INPUTS[name]}.`,
    selection.length > 0 && `Selects by ${selection.map(({ key }) => `\`${key}\``).join(', ')}.`,
    rows.length > 0 && ['| parameter | takes | default |', '| --- | --- | --- |', ...table].join('\n'),
    fixed.length > 0 &&
      `Only: ${fixed.map(({ key, onlyValues }) => `\`${key}\` ${onlyValues.map(code).join(' or ')}`).join('; ')}.`,
    reasons.size > 0 &&
      `Refused:\n\n${[...reasons].map(([reason, keys]) => `- ${keys.join(', ')}: ${cell(reason)}`).join('\n')}`,
    all.length === 0 && 'It has no parameters.',
  ].filter(Boolean)
}

test('the reference is what the Schemas say', async () => {
  const tasks = Object.keys(library).filter((name) => !NOT_TASKS.test(name))
  const text = [HEAD.trimEnd(), ...tasks.sort((a, b) => a.localeCompare(b, 'en')).flatMap(section)].join('\n\n')
  await expect(`${text}\n`).toMatchFileSnapshot(packageFile('docs/reference.md'))
})
