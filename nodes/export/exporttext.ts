import { GraphError } from '../../graph/core/errors.ts'
import { exportTask, fileParameters } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'

/** Writes text, or a list of texts as a line each. The handle's value is the file's absolute path. */
export const exporttext = exportTask({
  name: 'exporttext',
  input: 'text',
  format: TEXT_FILE,
  parameters: fileParameters,
  contents(text: string | string[]) {
    const lines = [text].flat()
    if (!lines.every((line) => typeof line === 'string')) {
      throw new GraphError('exporttext takes text, such as ranges.linefree. Write other values with exportjson.')
    }
    return textContents(lines.map((line) => line.replace(/\n?$/, '\n')).join(''))
  },
})
