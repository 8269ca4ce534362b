import { only } from '../../schemas.ts'

const NOT_YET = 'recube does not have masks yet.'

export const maskParameters = {
  mask: only(['', []], NOT_YET),
  usemask: only(['user'], NOT_YET),
  pbmask: only([0], NOT_YET),
}
