// What an image's setup is made from: tclean's parameters, and the metadata of the selected data.

import type { ImageHeader } from '../../image/header.ts'
import type { PrimaryBeam } from '../../image/primary-beam-model.ts'
import type { Direction, Vector } from '../../sky/direction.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import type { AxisRequest } from '../../sky/spectral/resolve.ts'
import type { RowDetails } from '../../vis/file.ts'
import type { VisMeta } from '../../vis/meta.ts'
import type { SelectedWindow } from '../../vis/selection/window.ts'
import type { PlaneRule } from '../regrid/taps.ts'

export interface SetupOptions
  extends Pick<AxisRequest, 'specmode' | 'start' | 'width' | 'nchan' | 'veltype' | 'reffreq'> {
  readonly imsize: readonly [number, number]
  /** In radians. */
  readonly cell: readonly [number, number]
  /** A number is a field's id. */
  readonly phasecenter?: Direction | number | 'TRACKFIELD'
  readonly stokes: 'I' | 'pseudoI' | 'XX' | 'YY' | 'RR' | 'LL'
  readonly outframe: FrequencyFrame | ''
  readonly restfreq?: number
  readonly interpolation: 'sinc' | 'linear' | 'nearest' | 'cubic'
  /** As the user wrote it, or '' to have it chosen. */
  readonly gridder: string
  /** Whether `gridder` asks for a mosaic. */
  readonly asksForMosaic: boolean
  /** How many Taylor terms are imaged, if the deconvolver has any. */
  readonly terms?: number
}

/** Rows that share their ids. */
export interface ImagedBlock {
  readonly window: number
  readonly polarization: number
  readonly field: number
  readonly observation: number
  readonly rows: number
  /** The rows' time stamps, as runs: time, count, time, count, and so on. */
  readonly times: Float64Array
}

/** One selected window of one file. */
export interface ImagedWindow extends SelectedWindow {
  /** The file's name, and its index among the files. */
  readonly name: string
  readonly set: number
  /** All that is selected of the file, in any window. */
  readonly selected: { readonly meta: VisMeta; readonly blocks: readonly ImagedBlock[] }
  readonly site: Vector
  readonly blocks: readonly ImagedBlock[]
  /** Reads the antennas and flags of the rows of one of `blocks`. */
  detailsOf(block: number): RowDetails
}

export interface ImageBeams {
  /** Whether the data have one primary beam, several that make a mosaic, or several that are gridded as one and averaged. */
  readonly beams: 'single' | 'mosaic' | 'mean'
  /** Of a single beam; absent if the dishes' size is unknown. Its frequency is each plane's own, unless one is given. */
  readonly dishes?: Pick<PrimaryBeam, 'dish' | 'pointing'> & { readonly frequency?: number }
}

/** All of an image that follows from the metadata, apart from how the blocks map onto it. */
export interface ImageSetup extends ImageBeams {
  readonly header: ImageHeader
  /** One for each plane. */
  readonly rules: readonly PlaneRule[]
  /** How many Taylor terms are imaged. Absent unless the deconvolver has any. */
  readonly terms?: number
  /** How many correlations make Stokes I. CASA's `sumwt` counts a sample once for each. */
  readonly hands: number
}
