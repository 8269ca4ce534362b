// Slow, obvious versions of what the image kernels do.
export const ARCSEC = Math.PI / 648_000

export const beamOf = (major, minor, degrees) => ({
  major: major * ARCSEC,
  minor: minor * ARCSEC,
  angle: (degrees * Math.PI) / 180,
})

/** The beam at an offset in pixels. East is towards -x. */
export function gaussianAt({ major, minor, angle }, { cellX, cellY }, x, y) {
  const [east, north] = [-x * cellX, y * cellY]
  const along = east * Math.sin(angle) + north * Math.cos(angle)
  const across = east * Math.cos(angle) - north * Math.sin(angle)
  return 0.5 ** (((2 * along) / major) ** 2 + ((2 * across) / minor) ** 2)
}

export function planeOf({ nx, ny }, valueAt) {
  const plane = new Float32Array(nx * ny)
  for (let at = 0; at < plane.length; at++) plane[at] = valueAt(at % nx, Math.floor(at / nx))
  return plane
}

/** It is NaN unless the same pixels are blank. */
export const worstDifference = (ours, expected) =>
  Array.from(expected).reduce(
    (worst, value, at) =>
      Number.isNaN(value) && Number.isNaN(ours[at]) ? worst : Math.max(worst, Math.abs(value - ours[at])),
    0,
  )

export function seeded(seed) {
  let state = seed
  return () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647
  }
}
