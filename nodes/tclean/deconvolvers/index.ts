import { clarkDeconvolver } from './clark.ts'
import { hogbomDeconvolver } from './hogbom.ts'
import { mtmfsDeconvolver } from './mtmfs.ts'
import { multiscaleDeconvolver } from './multiscale.ts'
import type { Deconvolver } from './record.ts'

export const DECONVOLVERS = [hogbomDeconvolver, clarkDeconvolver, multiscaleDeconvolver, mtmfsDeconvolver]

/** Only a name that has not been through the parameter's check can fail to have one. */
export const deconvolverNamed = (name: string): Deconvolver =>
  DECONVOLVERS.find((one) => one.name === name) as Deconvolver
