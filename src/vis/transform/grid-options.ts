// The parameters by which mstransform and cvel ask for new channels.

import { ParameterError } from '../../errors.ts'
import type { Direction } from '../../sky/direction.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import type { BlockSet } from '../block-rows.ts'
import { directionAt } from '../field-direction.ts'
import type { GridRequest } from './grid.ts'

/** The parameters of these names. */
export interface GridOptions extends Pick<GridRequest, 'mode' | 'nchan' | 'start' | 'width' | 'veltype'> {
  /** A direction, or a field id. */
  readonly phasecenter?: Direction | number | 'TRACKFIELD'
  /** In Hz. */
  readonly restfreq?: number
  readonly outframe: FrequencyFrame | ''
}

/** Combined windows are regridded even without `regridms`, to channels as wide as the lowest. */
export const EVEN_GRID: GridOptions = {
  mode: 'channel',
  nchan: -1,
  outframe: '',
  veltype: 'radio',
}

const EXAMPLES = { channel: 'a whole number', frequency: "'230.5GHz'", velocity: "'-20km/s'" }

export function gridRequest(task: string, options: GridOptions): GridRequest {
  const { mode, nchan, veltype, restfreq } = options
  if (mode === 'velocity' && !restfreq) {
    throw new ParameterError(`${task}: mode = 'velocity' needs a rest frequency, as in restfreq = '230.538GHz'.`)
  }
  const inMode = (name: 'start' | 'width', casaDefault: number): GridRequest['start'] => {
    const position = options[name]
    if (!position || position.kind === mode) return position
    if (position.kind === 'channel' && position.value === casaDefault) return undefined
    throw new ParameterError(
      `${task}: ${name} is a ${position.kind}, but mode = '${mode}'. Set mode = '${position.kind}', or give a ${mode}, such as ${EXAMPLES[mode]}.`,
    )
  }
  return { mode, nchan, veltype, restFrequency: restfreq, start: inMode('start', 0), width: inMode('width', 1) }
}

/** Gives the direction that the grid is laid out for. `name` is what messages call the set. */
export function gridCentre(
  task: string,
  name: string,
  { meta, blocks }: BlockSet,
  { phasecenter }: GridOptions,
): () => Direction {
  if (typeof phasecenter === 'object') return () => phasecenter
  const field = phasecenter === 'TRACKFIELD' ? undefined : meta.fields[phasecenter ?? blocks[0].field]
  if (field) return () => directionAt(field, blocks[0].times[0])
  throw new ParameterError(
    `${task}: ${name} has no field ${phasecenter} for phasecenter. Give an id up to ${meta.fields.length - 1}, or a direction.`,
  )
}
