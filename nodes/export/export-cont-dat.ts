import { GraphError } from '../../graph/errors.ts'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter, type Written } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import { type ContDat, formatContDat } from '../../src/contsub/cont-dat.ts'
import { FilePath, Flag } from '../schemas.ts'
import { isContDat } from '../vis/cont-dat-schema.ts'
import { publishText, textFormat } from './exporttext.ts'
import { findTarget, type Target } from './target.ts'

const parameters = {
  /** Counts from the graph file's folder. Default: `'cont.dat'`. */
  file: parameter(FilePath, 'cont.dat'),
  /** Whether to replace a cont.dat that recube did not write, or that was edited. Default: false. */
  overwrite: parameter(Flag, false),
}

const CONT_DAT = textFormat('exportContDat', 'file')

const contDatTarget = defineTask<null, typeof parameters, Target>({
  name: 'exportContDat.target',
  unspoken: true,
  parameters,
  cached: false,
  light: true,
  run: (_, { file, overwrite }, context) => findTarget(CONT_DAT, file, overwrite, context),
})

const contDatFile = defineTask({
  name: 'exportContDat',
  counted: 'export',
  cached: false,
  run({ found, target }: { found: ContDat; target: Target }, _, context) {
    if (isContDat(found)) return publishText(CONT_DAT, target, formatContDat(found), context)
    throw new GraphError('exportContDat takes the result of findContinuum or readContDat. Write text with exporttext.')
  },
})

/** Writes line-free frequencies as the ALMA pipeline does. The handle's value is the file's absolute path. */
export function exportContDat(found: Lazy<ContDat>, settings: Written<typeof parameters> = {}): Handle<string> {
  return contDatFile({ found, target: contDatTarget(null, settings) })
}
