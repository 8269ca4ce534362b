// A protoplanetary disk or a galaxy: dust continuum, and a line from rotating gas, as round Gaussian components.
import { cos, exp, pow, sin, square } from '../../kernels/math.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'

/** Angles are in radians, velocities in m/s and fluxes in Jy. */
export interface Disk {
  readonly radius: number
  readonly inclination: number
  /** The position angle of the receding side, east of north. */
  readonly angle: number
  readonly systemic: number
  /** The speed of rotation at the outer edge. */
  readonly speed: number
  /** The line's flux integrated over velocity, in Jy m/s. */
  readonly lineFlux: number
  readonly continuumFlux: number
  readonly restFrequency: number
  readonly isGalaxy?: true
}

/** A component at (l, m), with its flux in the channels from `firstChannel` on. */
export interface DiskComponent {
  readonly l: number
  readonly m: number
  readonly fwhm: number
  readonly firstChannel: number
  readonly fluxes: Float64Array
}

const LINE_BLOBS = 400
const DUST_SPECTRAL_INDEX = 2.5
/** Turning by this between components, as a sunflower does, covers a disk evenly. */
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5))

/** The line's dispersion in m/s, and what divides the edge's speed and the brightness at a share of the outer radius. */
interface Gas {
  readonly sigma: number
  slowing(radius: number): number
  dimming(radius: number): number
}

const KEPLERIAN: Gas = { sigma: 350, slowing: Math.sqrt, dimming: (radius) => radius }

/** Its rotation is flat beyond a quarter of its radius, and its brightness falls by e in a third of it. */
const GALAXY: Gas = {
  sigma: 15_000,
  slowing: (radius) => Math.max(1, 0.25 / radius),
  dimming: (radius) => exp(3 * radius),
}

export function diskBlobs(disk: Disk, frequencies: Float64Array): DiskComponent[] {
  const { sigma, slowing, dimming } = disk.isGalaxy ? GALAXY : KEPLERIAN
  const velocities = frequencies.map((frequency) => SPEED_OF_LIGHT * (1 - frequency / disk.restFrequency))
  const radii = Array.from({ length: LINE_BLOBS }, (_, index) => Math.sqrt((index + 1) / LINE_BLOBS))
  const brightness = radii.reduce((sum, radius) => sum + 1 / dimming(radius), 0)
  const line = radii.map((radius, index): DiskComponent => {
    const azimuth = index * GOLDEN_ANGLE
    const along = disk.radius * radius * cos(azimuth)
    const across = disk.radius * radius * sin(azimuth) * cos(disk.inclination)
    const velocity = disk.systemic + (disk.speed / slowing(radius)) * cos(azimuth) * sin(disk.inclination)
    const peak = disk.lineFlux / (dimming(radius) * brightness * sigma * Math.sqrt(2 * Math.PI))
    const near: number[] = []
    for (let channel = 0; channel < velocities.length; channel++) {
      if (Math.abs(velocities[channel] - velocity) < 5 * sigma) near.push(channel)
    }
    return {
      l: along * sin(disk.angle) + across * cos(disk.angle),
      m: along * cos(disk.angle) - across * sin(disk.angle),
      fwhm: disk.radius / 6,
      firstChannel: near[0] ?? 0,
      fluxes: Float64Array.from(near, (at) => peak * exp(-square((velocities[at] - velocity) / sigma) / 2)),
    }
  })
  const dust = frequencies.map(
    (frequency) => disk.continuumFlux * pow(frequency / disk.restFrequency, DUST_SPECTRAL_INDEX),
  )
  const inWindow = disk.lineFlux > 0 ? line.filter(({ fluxes }) => fluxes.length > 0) : []
  return [{ l: 0, m: 0, fwhm: disk.radius / 2.5, firstChannel: 0, fluxes: dust }, ...inWindow]
}

/** The width at half power of a 12 m ALMA dish's beam, in radians. */
export const beamWidth = (frequency: number): number => (1.13 * SPEED_OF_LIGHT) / (12 * frequency)

/** A component as dishes see it that point east and north of the disk. Their beam is a Gaussian, taken at its middle. */
export function seenFrom(
  blob: DiskComponent,
  [east, north]: readonly [number, number],
  frequency: number,
): DiskComponent {
  const [l, m] = [blob.l - east, blob.m - north]
  const gain = exp((-4 * Math.LN2 * (l * l + m * m)) / square(beamWidth(frequency)))
  return { ...blob, l, m, fluxes: blob.fluxes.map((flux) => gain * flux) }
}

/** Adds V = sum of flux * exp(2 pi i (ul + vm)) to a spectrum of complex doubles, for a baseline in metres. */
export function addVisibilities(
  blobs: readonly DiskComponent[],
  u: number,
  v: number,
  frequencies: Float64Array,
  spectrum: Float64Array,
): void {
  for (const { l, m, fwhm, firstChannel, fluxes } of blobs) {
    let re = 0
    let im = 0
    for (let index = 0; index < fluxes.length; index++) {
      // A line component is so narrow that one wavelength serves for all of it.
      if (index === 0 || fluxes.length === frequencies.length) {
        const perMetre = frequencies[firstChannel + index] / SPEED_OF_LIGHT
        const taper = exp((-square(Math.PI * fwhm * perMetre) * (u * u + v * v)) / (4 * Math.LN2))
        const phase = 2 * Math.PI * (u * l + v * m) * perMetre
        re = taper * cos(phase)
        im = taper * sin(phase)
      }
      spectrum[2 * (firstChannel + index)] += fluxes[index] * re
      spectrum[2 * (firstChannel + index) + 1] += fluxes[index] * im
    }
  }
}
