import { clarkCycle } from './clark.ts'
import { hogbomCycle } from './hogbom.ts'
import type { Deconvolver, Method } from './minor.ts'
import { mtmfsCycle } from './mtmfs.ts'
import { multiscaleCycle } from './multiscale.ts'

export const DECONVOLVERS: Readonly<Partial<Record<Method['name'], Deconvolver>>> = {
  hogbom: hogbomCycle,
  clark: clarkCycle,
  multiscale: multiscaleCycle,
  mtmfs: mtmfsCycle,
}
