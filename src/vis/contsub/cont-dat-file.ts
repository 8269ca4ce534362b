import { requireText } from '../../formats/text-file.ts'
import { type ContDat, parseContDat } from './cont-dat.ts'

export const loadContDat = (path: string): ContDat =>
  parseContDat(requireText(path, "Give the path of the pipeline's cont.dat."), path)
