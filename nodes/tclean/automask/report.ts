// What the run says of the noise and the masks.
import type { Work } from '../../../graph/core/stage.ts'
import { maskArea } from '../../../src/imaging/clean/mask.ts'
import { formatQuantity } from '../../../src/units/quantity.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import type { CleanedPlane } from '../types.ts'

export function noteMasks(work: Work, cleaned: readonly (CleanedPlane | null)[]): void {
  const lines = cleaned.flatMap((plane, index) => {
    if (plane?.noise === undefined) return []
    const { noise, mask, peak, cycles } = plane
    const area = mask ? `${maskArea(readMask(work, mask))} pixels` : 'none'
    const [sigma, left] = [noise, peak].map((flux) => formatQuantity(flux, 'flux', 3))
    return [`  plane ${index}: noise ${sigma}, mask ${area}, peak left ${left}, cycles ${cycles.length}`]
  })
  if (lines.length > 0) work.note(['tclean measured:', ...lines].join('\n'))
}
