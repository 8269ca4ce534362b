import type { GriddedPlane, Setup } from '../types.ts'
import { mosaicGridder } from './mosaic.ts'
import type { GridderRecord } from './record.ts'
import { standardGridder } from './standard.ts'
import { wprojectGridder } from './wproject.ts'

export const GRIDDERS = [standardGridder, mosaicGridder, wprojectGridder]

const lastGridder = (test: (gridder: GridderRecord) => boolean): GridderRecord | undefined =>
  (GRIDDERS as GridderRecord[]).findLast(test)

/** The gridder that a value of the parameter asks for, if any. */
export const gridderNamed = (word: unknown): GridderRecord | undefined =>
  lastGridder(({ words }) => typeof word === 'string' && words.includes(word.trim().toLowerCase()))

/** `w` is the largest |w| of the data, in wavelengths. */
export const gridderOfImage = (setup: Setup, w: number): GridderRecord =>
  lastGridder((gridder) => gridder.suits(setup, w)) as GridderRecord

export const gridderOfPlane = (plane: GriddedPlane): GridderRecord =>
  lastGridder((gridder) => gridder.made(plane)) as GridderRecord
