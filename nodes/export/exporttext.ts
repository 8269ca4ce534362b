import { GraphError } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { exportTask } from '../kit/exports/export-task.ts'
import { FilePath, Flag } from '../kit/schemas.ts'
import { textContents, textFormat } from './text-file.ts'

const parameters = {
  /** Counts from the graph file's folder. */
  file: parameter(FilePath),
  /** Whether to replace a file that recube did not write. Default: false. */
  overwrite: parameter(Flag, false),
}

const write = exportTask<unknown, typeof parameters>({
  format: textFormat('exporttext', 'file'),
  input: 'text',
  parameters,
  contents(text) {
    const lines = [text].flat()
    if (!lines.every((line) => typeof line === 'string')) {
      throw new GraphError('exporttext takes text, such as ranges.linefree. Write other values with exportjson.')
    }
    return textContents(lines.map((line) => line.replace(/\n?$/, '\n')).join(''))
  },
})

/** Writes text, or a list of texts as a line each. The handle's value is the file's absolute path. */
export function exporttext(text: Lazy<string | string[]>, settings: Written<typeof parameters>): Handle<string> {
  return write(text, settings)
}
