import { GraphError } from '../../graph/core/errors.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { FilePath } from '../../graph/parameters/schemas.ts'
import { type ContDat, formatContDat, isContDat } from '../../src/vis/contsub/cont-dat.ts'
import { exportTask, overwriteParameter } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'

const parameters = {
  /** The file to write. A relative path counts from the graph file's folder. Default: `'cont.dat'`. */
  file: parameter(FilePath, 'cont.dat'),
  ...overwriteParameter,
}

/** Writes line-free frequencies as the ALMA pipeline does. The handle's value is the file's absolute path. */
export const exportContDat = exportTask({
  name: 'exportContDat',
  input: 'found',
  format: TEXT_FILE,
  parameters,
  contents(found: ContDat) {
    if (isContDat(found)) return textContents(formatContDat(found))
    throw new GraphError('exportContDat takes the result of findContinuum or readContDat. Write text with exporttext.')
  },
})
