import { basename } from 'node:path'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import type { ContDat } from '../../src/contsub/cont-dat.ts'
import { loadContDat } from '../../src/contsub/cont-dat-file.ts'
import { FilePath } from '../schemas.ts'

const readContDatTask = defineTask({
  name: 'readContDat',
  parameters: { path: parameter(FilePath) },
  readsFiles: true,
  cached: false,
  light: true,
  run(_: null, { path }, context): ContDat {
    context.spell('path', basename(path))
    return loadContDat(context.inputPath(path))
  },
})

/** The line-free frequencies in an ALMA pipeline's cont.dat. A relative path counts from the graph file's folder. */
export function readContDat(path: Lazy<string>): Handle<ContDat> {
  return readContDatTask(null, { path })
}
