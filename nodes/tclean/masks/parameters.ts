import { parameter } from '../../../graph/parameters/parameters.ts'
import { regionsParameter } from '../../kit/regions/parameter.ts'
import { choice, realNumber } from '../../kit/schemas.ts'

/** What CASA takes for a `pbmask` of 0 where `usemask` needs one. */
const USUAL_PBMASK = 0.2

export const maskParameters = {
  /** Where to clean: CRTF text, a CRTF, DS9 or image file, an image, or a list of these. Default: `''`, everywhere. */
  mask: regionsParameter,
  /** `'user'` takes `mask`, `'pb'` the primary beam above `pbmask`; `'auto-multithresh'` draws its own. Default: `'user'`. */
  usemask: parameter(choice(['user', 'pb', 'auto-multithresh']), 'user'),
  /** The level of the primary beam below which nothing is cleaned. Default: 0, which means 0.2 unless `usemask` is `'user'`. */
  pbmask: parameter(realNumber(0, 1), 0),
}

/** The level of the primary beam that bounds the mask, or 0 for none. */
export const pbmaskOf = ({ usemask, pbmask }: { readonly usemask: string; readonly pbmask: number }): number =>
  pbmask === 0 && usemask !== 'user' ? USUAL_PBMASK : pbmask
