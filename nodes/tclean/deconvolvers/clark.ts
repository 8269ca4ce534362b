import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import { type ClarkRequest, clark } from '../../../src/imaging/clean/clark.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { psfTransferOf } from '../cycles.ts'
import { residualOf, widePsfOf } from '../held.ts'
import { callMinor, type Deconvolver, type Minor, withoutCap } from './minor.ts'

interface ClarkInput extends Omit<ClarkRequest, 'mask'> {
  readonly residual: Artifact
  readonly psf: Artifact
  readonly mask?: Artifact
}

const minor = defineStage<ClarkInput, Minor>({
  name: 'clark',
  version: 1,
  reportRow: 'minor',
  run({ residual, psf, mask, ...request }, work) {
    // A collected mask is drawn again from an earlier residual, which would take this one's slot.
    const runs = mask && readMask(work, mask)
    const { components, ...ending } = clark(
      residualOf(work, residual),
      widePsfOf(work, psf, request.geometry),
      () => psfTransferOf(work, psf, request.geometry),
      { ...request, mask: runs },
    )
    return { components: work.keep(packComponents(components)), ...ending }
  },
  generalise: withoutCap,
})

export const clarkCycle: Deconvolver = (work, { plane, state, psf, mask, gain, threshold, cap }) => {
  const { geometry } = plane.aperture
  return callMinor(work, minor, { residual: state.residual.pixels, geometry, psf, mask, gain, threshold }, cap)
}
