/** A spectrum as plain data: lists of one length, with an entry for each chosen channel, in the image's order. */
export interface Spectrum {
  /** Channel numbers in the image that was measured, from 0. */
  channel: number[];
  /** In Hz. */
  frequency: number[];
  /** Radio velocities in km/s, if the image has a rest frequency. */
  velocity?: number[];
  /** How many pixels were chosen and not blank. */
  npixels: number[];
  /** In `unit`; null for a channel with no pixels. */
  value: (number | null)[];
  unit: string;
}
