import { basename } from 'node:path'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { FilePath } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import type { ContDat } from '../../src/vis/contsub/cont-dat.ts'
import { loadContDat } from '../../src/vis/contsub/cont-dat-file.ts'
import { parameter } from '../kit/index.ts'

const readContDatTask = defineTask({
  name: 'readContDat',
  parameters: { path: parameter(FilePath) },
  readsFiles: true,
  cached: false,
  describe(_: null, { path }, context): ContDat {
    context.canonical('path', basename(path))
    return loadContDat(context.files.input(path))
  },
})

/** The line-free frequencies in an ALMA pipeline's cont.dat. A relative path counts from the graph file's folder. */
export const readContDat = publicTask(
  { name: 'readContDat', inputs: ['path'], parameters: {} },
  (path: Lazy<string>): Handle<ContDat> => readContDatTask(null, { path }),
)
