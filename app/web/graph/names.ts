// What the page and the report call a run's images.

/**
 * The name to show for a task's image. Undefined for an intermediate image. `canonical` holds its resolved parameters.
 */
export function imageName(task: string, canonical?: Readonly<Record<string, unknown>>): string | undefined {
  if (task.endsWith('.choose')) return undefined
  if (task === 'immoments.map') return `moment ${canonical?.map ?? 'map'}`
  return { 'tclean.inBeam': 'image in one beam', 'tclean.psf': 'PSF' }[task] ?? task.replace(/^tclean\./, '')
}
