import { basename, dirname } from 'node:path'
import { GraphError } from '../../../graph/core/errors.ts'
import { NOT_UTF8, UNREADABLE } from '../../../system/text.ts'
import { convertInTime } from '../../convert/convert.ts'
import { PYTHON, TYPESCRIPT } from '../../convert/language.ts'
import { answer } from '../exit.ts'
import type { CommonOptions } from '../options.ts'
import { readSource, type SourceKind } from '../source-text.ts'
import { graphLines, saveGraph } from './init.ts'
import { pathOf } from './look.ts'

const SCRIPT: SourceKind = { noun: 'CASA script', language: 'Python', example: 'scriptForImaging.py', maxBytes: 1e6 }

interface ConvertOptions extends CommonOptions {
  readonly out?: string
  readonly python?: boolean
}

/** `recube convert`. */
export function convertCommand(script: string, given: ConvertOptions): void {
  const path = pathOf('SCRIPT', script)
  const out = given.out === undefined ? undefined : pathOf('--out', given.out)
  if (given.python && /\.[cm]?[jt]s$/i.test(out ?? ''))
    throw new GraphError(`--python writes Python, but --out is ${given.out}. End it in .py.`)
  const language = given.python || /\.py$/i.test(out ?? '') ? PYTHON : TYPESCRIPT
  const { graph, left, outputs } = convertInTime(readSource(path, SCRIPT, script), basename(path), language)
  const spoilt = graph.split('\n').find((line) => !line.startsWith(language.commentMark) && line.includes(UNREADABLE))
  if (spoilt) throw new GraphError(`${script}: ${NOT_UTF8}\n    ${spoilt.trim().slice(0, 200)}`)
  if (out !== undefined) saveGraph('convert', out, graph)
  const remarks = left.map(
    ({ line, kind, reason }) => `${script}:${line}: ${kind === 'note' ? 'note' : 'not converted'}: ${reason}`,
  )
  if (outputs.length === 0)
    remarks.push('warning: the graph has no targets, since nothing that was converted leaves a file.')
  if (language === TYPESCRIPT && out !== undefined && dirname(out) !== dirname(path))
    remarks.push(`note: the graph's relative paths count from ${dirname(out)}.`)
  for (const remark of remarks) process.stderr.write(`${remark}\n`)
  answer(given, { graph, out, left, outputs }, () =>
    graphLines(graph, given.out, language === PYTHON ? 'python' : undefined),
  )
}
