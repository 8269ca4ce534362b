// The settings of auto-multithresh, by CASA's names: its defaults, and the ALMA pipeline's for science targets.

export const CASA_SETTINGS = {
  sidelobethreshold: 3,
  noisethreshold: 5,
  lownoisethreshold: 1.5,
  negativethreshold: 0,
  smoothfactor: 1,
  minbeamfrac: 0.3,
  cutthreshold: 0.01,
  growiterations: 75,
  dogrowprune: true,
  minpercentchange: -1,
  fastnoise: true,
}

export type AutomaskSettings = Readonly<typeof CASA_SETTINGS>

export const PRESETS = ['12m-short', '12m-medium', '12m-long', '7m', '12m+7m'] as const
export type Preset = (typeof PRESETS)[number]

/** What a preset changes from CASA's defaults. */
export function presetSettings(preset: Preset, isCube: boolean): Partial<AutomaskSettings> {
  const common = { minpercentchange: 1, fastnoise: false }
  const twelve = (negativethreshold: number): Partial<AutomaskSettings> =>
    isCube ? { negativethreshold, growiterations: 50, ...common } : common
  switch (preset) {
    case '12m-short':
      return { sidelobethreshold: 2, noisethreshold: 4.25, ...twelve(15) }
    case '12m-medium':
      return { sidelobethreshold: 2, ...twelve(7) }
    case '12m-long':
      return { sidelobethreshold: 2.5, ...twelve(7), fastnoise: true }
    case '7m':
      return { sidelobethreshold: 1.25, lownoisethreshold: 2, minbeamfrac: 0.1, ...common }
    case '12m+7m':
      return { sidelobethreshold: 2, noisethreshold: 4.25, ...common }
  }
}

/** In metres. */
export interface ArrayShape {
  /** The distinct diameters of the dishes that have data. */
  readonly diameters: readonly number[]
  /** Three quarters of the baselines are no longer than this. */
  readonly baseline: number
}

/** The pipeline's preset for an array, or undefined if its dishes are not of ALMA's sizes. */
export function presetFor({ diameters, baseline }: ArrayShape): Preset | undefined {
  const sizes = new Set(diameters.map(Math.round))
  const [hasTwelve, hasSeven] = [sizes.delete(12), sizes.delete(7)]
  if (sizes.size > 0 || !(hasTwelve || hasSeven)) return undefined
  if (hasSeven) return hasTwelve ? '12m+7m' : '7m'
  return baseline < 300 ? '12m-short' : baseline <= 400 ? '12m-medium' : '12m-long'
}
