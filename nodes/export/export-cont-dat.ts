import { GraphError } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { type ContDat, formatContDat } from '../../src/vis/contsub/cont-dat.ts'
import { isContDat } from '../kit/blocks/cont-dat-schema.ts'
import { exportTask } from '../kit/exports/export-task.ts'
import { FilePath, Flag } from '../kit/schemas.ts'
import { textContents, textFormat } from './text-file.ts'

const parameters = {
  /** Counts from the graph file's folder. Default: `'cont.dat'`. */
  file: parameter(FilePath, 'cont.dat'),
  /** Whether to replace a cont.dat that recube did not write, or that was edited. Default: false. */
  overwrite: parameter(Flag, false),
}

const write = exportTask<ContDat, typeof parameters>({
  format: textFormat('exportContDat', 'file'),
  input: 'found',
  parameters,
  contents(found) {
    if (isContDat(found)) return textContents(formatContDat(found))
    throw new GraphError('exportContDat takes the result of findContinuum or readContDat. Write text with exporttext.')
  },
})

/** Writes line-free frequencies as the ALMA pipeline does. The handle's value is the file's absolute path. */
export function exportContDat(found: Lazy<ContDat>, settings: Written<typeof parameters> = {}): Handle<string> {
  return write(found, settings)
}
