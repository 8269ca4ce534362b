import { GraphError } from '../../graph/errors.ts'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter, type Written } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import { FilePath, Flag } from '../schemas.ts'
import { publishText, textFormat } from './exporttext.ts'
import { findTarget, type Target } from './target.ts'

const parameters = {
  /** Counts from the graph file's folder. */
  file: parameter(FilePath),
  /** Whether to replace a file that recube did not write. Default: false. */
  overwrite: parameter(Flag, false),
}

const FORMAT = textFormat('exporttext', 'file')

const place = defineTask({
  name: 'exporttext.target',
  unspoken: true,
  parameters,
  cached: false,
  light: true,
  run: (_: null, { file, overwrite }, context) => findTarget(FORMAT, file, overwrite, context),
})

const write = defineTask({
  name: 'exporttext',
  counted: 'export',
  cached: false,
  run({ text, target }: { text: unknown; target: Target }, _, context) {
    const lines = [text].flat()
    if (!lines.every((line) => typeof line === 'string')) {
      throw new GraphError('exporttext takes text, such as ranges.linefree. Write other values with exportjson.')
    }
    return publishText(FORMAT, target, lines.map((line) => line.replace(/\n?$/, '\n')).join(''), context)
  },
})

/** Writes text, or a list of texts as a line each. The handle's value is the file's absolute path. */
export function exporttext(text: Lazy<string | string[]>, settings: Written<typeof parameters>): Handle<string> {
  return write({ text, target: place(null, settings) })
}
