import { hogbomCycle } from './hogbom.ts'
import type { Deconvolver, Method } from './minor.ts'

export const DECONVOLVERS: Readonly<Partial<Record<Method['name'], Deconvolver>>> = {
  hogbom: hogbomCycle,
}
