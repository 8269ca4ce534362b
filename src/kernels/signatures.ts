// The build makes this file from assembly/. Do not edit it.

/** A `usize`, which is an address or a count. An array in the kernels' memory stands for its address. */
type Usize = number | ArrayBufferView

export interface Kernels {
  // apply-gains.ts
  baselineFactors(into: Usize, antennas: Usize, first: Usize, second: Usize, rows: Usize, correlations: Usize, hands: Usize): void
  multiplySpectra(into: Usize, from: Usize, factors: Usize, rows: Usize, channels: Usize, correlations: Usize): void
  calibrateWeights(into: Usize, from: Usize, factors: Usize, rows: Usize, channels: Usize, correlations: Usize): void
  flagFailures(flags: Usize, factors: Usize, rows: Usize, channels: Usize, correlations: Usize): void
  // arrays.ts
  clearBytes(array: Usize, bytes: Usize): void
  copyBytes(into: Usize, from: Usize, bytes: Usize): void
  addScaled(into: Usize, from: Usize, factor: number, count: Usize): void
  scaleFloats(array: Usize, factor: number, count: Usize): void
  sumFloats(array: Usize, count: Usize): number
  // automask.ts
  appendRunsAbove(edges: Usize, count: number, values: Usize, length: number, first: number, sign: number, level: number): number
  floodAbove(marks: Usize, pixels: Usize, nx: number, ny: number, level: number, edges: Usize, count: number, steps: number, queue: Usize): void
  stampSpan(rise: Usize, stride: Usize, length: Usize, stamp: Usize, width: Usize, height: number): void
  runningSums(values: Usize, count: Usize): number
  // average.ts
  averageChannelBins(data: Usize, flags: Usize, weights: Usize, rows: Usize, cells: Usize, correlations: Usize, starts: Usize, bins: Usize, width: Usize, means: Usize, meanFlags: Usize, sums: Usize): void
  addRowToSums(data: Usize, flags: Usize, weights: Usize, period: Usize, cells: Usize, isRowFlagged: number, sums: Usize, sumFlags: Usize, sumWeights: Usize): void
  finishSums(sums: Usize, flags: Usize, weights: Usize, rows: Usize, cells: Usize, stride: Usize): void
  meanChannelWeights(weights: Usize, flags: Usize, rows: Usize, channels: Usize, correlations: Usize, means: Usize): void
  hasUnflagged(flags: Usize, count: Usize): number
  // beam-correction.ts
  correctByBeam(pixels: Usize, beam: Usize, count: Usize, low: number, high: number, divides: number): void
  // cells.ts
  conjugateCells(data: Usize, first: Usize, count: Usize): void
  reverseCells(from: Usize, into: Usize, rows: Usize, channels: Usize, size: Usize): void
  scaleCells(from: Usize, into: Usize, count: Usize, factor: number): void
  packTriples(data: Usize, flags: Usize, weights: Usize, rowFlags: Usize, order: Usize, into: Usize, rows: Usize, channels: Usize, correlations: Usize, hasSpectrum: number, stride: Usize): void
  sumFitsWords(words: Usize, count: Usize): number
  // continuum.ts
  fitSpectra(data: Usize, flags: Usize, weights: Usize, rows: Usize, cells: Usize, correlations: Usize, channels: Usize, count: Usize, basisByTerm: Usize, basisByChannel: Usize, terms: Usize, coefficients: Usize, outcomes: Usize): void
  poolSpectra(data: Usize, flags: Usize, weights: Usize, hasSpectrum: number, rows: Usize, cells: Usize, correlations: Usize, channels: Usize, count: Usize, basis: Usize, terms: Usize, divisor: number, slots: Usize, pools: Usize): void
  solvePools(pools: Usize, solutions: Usize, correlations: Usize, terms: Usize, coefficients: Usize, outcomes: Usize): void
  addFits(into: Usize, from: Usize, flags: Usize, rows: Usize, channels: Usize, correlations: Usize, basis: Usize, terms: Usize, coefficients: Usize, sign: number): void
  // degrid.ts
  halfSpectrumToGrid(plan: Usize, buffer: Usize, half: Usize, groups: Usize, height: Usize, ys: Usize, grid: Usize, rows: Usize, vs: Usize): void
  degridSamples(into: Usize, intoRowBytes: Usize, places: Usize, rows: Usize, taps: Usize, tapCount: Usize, grid: Usize, rowBytes: Usize, table: Usize, lengthX: number, lengthY: number, reachV: number): void
  sumPoints(into: Usize, intoRowBytes: Usize, places: Usize, rows: Usize, taps: Usize, tapCount: Usize, xs: Usize, ys: Usize, fluxes: Usize, count: Usize, scratch: Usize): void
  spreadOverHands(into: Usize, from: Usize, samples: Usize, correlations: Usize, hands: Usize): void
  combineSamples(into: Usize, first: Usize, second: Usize, sign: number, count: Usize): void
  // density.ts
  findCells(cells: Usize, columns: number, rows: number, uv: Usize, count: Usize, scaleU: number, scaleV: number): void
  findSingleCells(cells: Usize, columns: number, rows: number, uv: Usize, count: Usize, frequency: number, frame: Usize): void
  addDensity(density: Usize, cells: Usize, weights: Usize, count: Usize): void
  applyFactors(factors: Usize, cells: Usize, weights: Usize, count: Usize): void
  addMirror(density: Usize, cells: Usize): void
  addCells(into: Usize, from: Usize, count: Usize): void
  briggsGain(density: Usize, cells: Usize, strength: number): number
  invertDensity(density: Usize, cells: Usize, least: number, slope: number, factors: Usize): void
  dropBeyond(uv: Usize, weights: Usize, count: Usize, limitU: number, limitV: number): number
  // digest.ts
  digestBytes(bytes: Usize, count: Usize, digest: Usize): void
  // elementwise.ts
  operateOnBlock(operation: number, first: Usize, stride: Usize, count: Usize): void
  pixelsToBlock(block: Usize, pixels: Usize, count: Usize): void
  blockToPixels(pixels: Usize, block: Usize, count: Usize): void
  // extend.ts
  fillBlankRim(pixels: Usize, nx: Usize, ny: Usize, factor: number, scratch: Usize): void
  // fft.ts
  transformLanes(plan: Usize, data: Usize): void
  // flagging.ts
  gatherItems(into: Usize, intoStride: Usize, from: Usize, stride: Usize, bytes: number, count: Usize): void
  applyMarks(marks: Usize, flags: Usize, value: number, count: Usize): void
  measureSamples(into: Usize, data: Usize, measure: number, count: Usize): void
  keepClipped(marks: Usize, values: Usize, low: number, high: number, outside: number, zero: number, count: Usize): void
  tallyFlags(byRow: Usize, byCell: Usize, flags: Usize, rows: Usize, cells: Usize): void
  // gains.ts
  sumAgainstModel(sums: Usize, data: Usize, model: Usize, flags: Usize, weights: Usize, rows: Usize, channels: Usize, correlations: Usize, channelStep: Usize, firstHand: Usize, secondHand: number, apart: number): void
  // grid.ts
  gridSamples(grid: Usize, rowBytes: Usize, table: Usize, support: number, uv: Usize, weights: Usize, values: Usize, count: Usize, scaleU: number, scaleV: number, originU: number, originV: number): void
  // hogbom.ts
  largestMagnitude(pixels: Usize, count: Usize): number
  listStrips(residual: Usize, nx: Usize, ny: Usize, stride: Usize, level: number, places: Usize, values: Usize): number
  cleanStrips(places: Usize, values: Usize, fluxes: Usize, count: Usize, psf: Usize, stride: Usize, gain: number, threshold: number, cap: number): number
  pruneStrips(places: Usize, values: Usize, fluxes: Usize, count: Usize, level: number): number
  subtractComponents(residual: Usize, nx: number, ny: number, psf: Usize, stride: number, pixels: Usize, fluxes: Usize, count: Usize): void
  // image.ts
  addPatch(into: Usize, intoStride: Usize, from: Usize, fromStride: Usize, width: Usize, height: Usize, factor: number): void
  largestPixel(pixels: Usize, count: Usize, sign: number): number
  applyRadialPattern(pixels: Usize, nx: Usize, ny: Usize, squaresX: Usize, squaresY: Usize, table: Usize, last: number, limit: number, use: number): void
  // math.ts
  sine(radians: number): number
  cosine(radians: number): number
  arctangent(y: number, x: number): number
  exponential(value: number): number
  logarithm(value: number): number
  power(base: number, exponent: number): number
  // mosaic.ts
  addPatchProduct(into: Usize, intoStride: Usize, first: Usize, firstStride: Usize, second: Usize, width: Usize, height: Usize, factor: number): void
  rootsOfShares(array: Usize, count: Usize, peak: number): void
  applyBeamLevels(pixels: Usize, levels: Usize, count: Usize, limit: number, use: number, outside: number): void
  // multiscale.ts
  subtractFromList(places: Usize, values: Usize, count: Usize, centre: Usize, place: Usize, row: Usize, flux: number): number
  findMagnitude(values: Usize, magnitude: number): number
  gatherPixels(pixels: Usize, count: Usize, places: Usize): number
  // phase.ts
  fillPhasors(frequencies: Usize, channels: Usize, delay: number, cosines: Usize, sines: Usize): void
  delaySpectra(into: Usize, from: Usize, rows: Usize, channels: Usize, correlations: Usize, frequencies: Usize, delays: Usize, cosines: Usize, sines: Usize): void
  // pixels.ts
  zeroBlanks(pixels: Usize, count: Usize): void
  copyBlanks(into: Usize, from: Usize, count: Usize): void
  blankByRange(pixels: Usize, count: Usize, low: number, high: number, blanksInside: number): void
  addToMomentSums(pixels: Usize, count: Usize, velocity: number, width: number, counts: Usize, sums: Usize, stride: Usize, withSquares: number): void
  toFitsWords(pixels: Usize, count: Usize): number
  // plane-transform.ts
  gridToHalfSpectrum(plan: Usize, buffer: Usize, grid: Usize, isComplex: number, groups: Usize, rows: Usize, vs: Usize, half: Usize, height: Usize, ys: Usize): void
  halfSpectrumToRows(plan: Usize, buffer: Usize, half: Usize, groups: Usize, us: Usize, rows: Usize, rowBytes: Usize, width: Usize, xs: Usize, scalesX: Usize): void
  rowsToHalfSpectrum(plan: Usize, buffer: Usize, rows: Usize, rowBytes: Usize, width: Usize, xs: Usize, half: Usize, groups: Usize, us: Usize): void
  halfSpectrumToTransfer(plan: Usize, buffer: Usize, half: Usize, groups: Usize, height: Usize, scalesU: Usize, transfer: Usize): void
  convolveHalfSpectrum(plan: Usize, buffer: Usize, second: Usize, half: Usize, groups: Usize, height: Usize, transfer: Usize, order: Usize, ys: Usize): void
  finishRows(into: Usize, from: Usize, fromBytes: Usize, width: Usize, height: Usize, factors: Usize, scale: number, adds: number): void
  // planes.ts
  countAndZeroBlanks(pixels: Usize, counts: Usize, count: Usize): void
  addScaledToDoubles(into: Usize, from: Usize, factor: number, count: Usize): void
  addScaledDoubles(into: Usize, from: Usize, factor: number, count: Usize): void
  addDoublesToPixels(pixels: Usize, share: number, sums: Usize, count: Usize): void
  // regrid-sinc.ts
  interpolateSinc(data: Usize, weights: Usize, rowWeights: Usize, rows: Usize, channels: Usize, correlations: Usize, first: Usize, second: Usize, signs: Usize, table: Usize, taps: Usize, count: Usize, room: Usize, intoValues: Usize, intoWeights: Usize): void
  // regrid-variants.ts
  cubicValues(data: Usize, weights: Usize, rows: Usize, channels: Usize, correlations: Usize, first: Usize, second: Usize, signs: Usize, taps: Usize, count: Usize, into: Usize): void
  cubicWeights(weights: Usize, rows: Usize, channels: Usize, taps: Usize, count: Usize, into: Usize): void
  meanOfUnflaggedHands(data: Usize, flags: Usize, weights: Usize, perWeight: Usize, cells: Usize, correlations: Usize, first: Usize, second: Usize, intoData: Usize, intoFlags: Usize, intoWeights: Usize): void
  // regrid.ts
  intensityWeights(data: Usize, flags: Usize, weights: Usize, hasSpectrum: number, rows: Usize, channels: Usize, correlations: Usize, first: Usize, second: Usize, into: Usize, rowWeights: Usize, tally: Usize): void
  interpolateValues(data: Usize, rows: Usize, channels: Usize, correlations: Usize, first: Usize, second: Usize, signs: Usize, taps: Usize, count: Usize, into: Usize): void
  interpolateWeights(weights: Usize, rows: Usize, channels: Usize, taps: Usize, count: Usize, into: Usize, isNearest: number): void
  turnPhases(values: Usize, delays: Usize, count: Usize, frequency: number): void
  compareWeights(weights: Usize, rowWeights: Usize, count: Usize, bits: Usize): number
  copySpans(into: Usize, intoStride: Usize, from: Usize, fromStride: Usize, bytes: Usize, count: Usize): void
  // reproject.ts
  samplePlane(pixels: Usize, nx: Usize, places: Usize, count: Usize, into: Usize): void
  sampleCubic(pixels: Usize, nx: number, ny: number, places: Usize, count: Usize, into: Usize): void
  sampleLagrange(pixels: Usize, nx: number, ny: number, places: Usize, count: Usize, into: Usize): void
  blendPlanes(into: Usize, other: Usize, count: Usize, share: number): void
  addWeightedPlane(into: Usize, other: Usize, count: Usize, weight: number): void
  overlayPlane(into: Usize, other: Usize, count: Usize): void
  underlayPlane(into: Usize, other: Usize, count: Usize): void
  hasMoreBlanks(values: Usize, other: Usize, count: Usize): number
  // resample.ts
  mixValues(from: Usize, into: Usize, rows: Usize, oldChannels: Usize, channels: Usize, lanes: Usize, starts: Usize, taps: Usize, least: number): void
  mixFlags(from: Usize, into: Usize, rows: Usize, oldChannels: Usize, channels: Usize, correlations: Usize, starts: Usize, taps: Usize, lost: Usize): void
  invertWeights(from: Usize, into: Usize, count: Usize): void
  joinShares(windows: Usize, windowCount: Usize, rows: Usize, channels: Usize, correlations: Usize, starts: Usize, shares: Usize, data: Usize, flags: Usize, weights: Usize): void
  // select.ts
  keepWithin(into: Usize, values: Usize, count: Usize, low: number, high: number): number
  countBelow(values: Usize, count: Usize, level: number): number
  takeDistances(values: Usize, count: Usize, centre: number): void
  sumSquaredDistances(values: Usize, count: Usize, centre: number): number
  // shorts.ts
  packRow(packed: Usize, row: Usize, width: Usize, largest: number): void
  unpackRows(pixels: Usize, packed: Usize, width: Usize, rows: Usize): void
  // statistics.ts
  summariseFloats(values: Usize, count: Usize, shift: number, into: Usize): void
  firstIndexOfFloat(pixels: Usize, count: Usize, wanted: number): number
  takeDistancesFromDouble(values: Usize, count: Usize, centre: number): void
  countByKey(values: Usize, count: Usize, upper: number, bins: Usize): void
  // taper.ts
  gaussianFactors(into: Usize, uv: Usize, count: Usize, uu: number, cross: number, vv: number): void
  gaussianGains(into: Usize, groups: Usize, vs: Usize, count: Usize, scalesU: Usize, uu: number, cross: number, vv: number, maxPower: number): void
  uvRadii(into: Usize, uv: Usize, count: Usize, scaleU: number, scaleV: number): void
  diluteFactors(factors: Usize, cells: Usize, count: Usize): void
  multiplyWeights(weights: Usize, factors: Usize, count: Usize): void
  // taylor.ts
  weighByTerm(into: Usize, weights: Usize, factor: number, count: Usize): void
  listTermStrips(images: Usize, step: Usize, terms: Usize, nx: Usize, ny: Usize, stride: Usize, level: number, places: Usize, values: Usize): number
  pruneTermStrips(places: Usize, values: Usize, count: Usize, terms: Usize, level: number): number
  subtractTerms(places: Usize, values: Usize, count: Usize, terms: Usize, psfs: Usize, stride: Usize, centre: Usize, factors: Usize, found: Usize): void
  // weights.ts
  joinTallies(into: Usize, from: Usize, count: Usize): void
  tallyRows(tallies: Usize, data: Usize, flags: Usize, rows: Usize, correlations: Usize, groups: Usize, exposures: Usize, skipped: Usize, edges: Usize, bins: Usize, hands: Usize): void
  spreadWeights(into: Usize, from: Usize, rows: Usize, correlations: Usize, edges: Usize, bins: Usize): void
  countUnflagged(into: Usize, flags: Usize, rows: Usize, correlations: Usize, edges: Usize, bins: Usize): void
}
