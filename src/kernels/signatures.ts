// The build makes this file from assembly/. Do not edit it.

/** A `usize`. An array in the kernels' memory stands for its address. */
type Address = number | ArrayBufferView

export interface Kernels {
  // apply-gains.ts
  baselineFactors(into: Address, antennas: Address, first: Address, second: Address, rows: number, correlations: number, hands: Address): void
  multiplySpectra(into: Address, from: Address, factors: Address, rows: number, channels: number, correlations: number): void
  calibrateWeights(into: Address, from: Address, factors: Address, rows: number, channels: number, correlations: number): void
  flagFailures(flags: Address, factors: Address, rows: number, channels: number, correlations: number): void
  // arrays.ts
  clearBytes(array: Address, bytes: number): void
  copyBytes(into: Address, from: Address, bytes: number): void
  fillFloats(array: Address, value: number, count: number): void
  copyPatch(into: Address, intoStride: number, from: Address, fromStride: number, width: number, height: number): void
  addScaled(into: Address, from: Address, factor: number, count: number): void
  scaleFloats(array: Address, factor: number, count: number): void
  sumFloats(array: Address, count: number): number
  // automask.ts
  appendRunsAbove(edges: Address, count: number, values: Address, length: number, first: number, sign: number, level: number): number
  floodAbove(marks: Address, pixels: Address, nx: number, ny: number, level: number, edges: Address, count: number, steps: number, queue: Address): void
  stampSpan(rise: Address, stride: number, length: number, stamp: Address, width: number, height: number): void
  runningSums(values: Address, count: number): number
  // average.ts
  averageChannelBins(data: Address, flags: Address, weights: Address, rows: number, cells: number, correlations: number, starts: Address, bins: number, width: number, means: Address, meanFlags: Address, sums: Address): void
  addRowToSums(data: Address, flags: Address, weights: Address, period: number, cells: number, isRowFlagged: number, sums: Address, sumFlags: Address, sumWeights: Address): void
  finishSums(sums: Address, flags: Address, weights: Address, rows: number, cells: number, stride: number): void
  meanChannelWeights(weights: Address, flags: Address, rows: number, channels: number, correlations: number, means: Address): void
  hasUnflagged(flags: Address, count: number): number
  // beam-correction.ts
  correctByBeam(pixels: Address, beam: Address, count: number, low: number, high: number, divides: number): void
  // cells.ts
  conjugateCells(data: Address, first: number, count: number): void
  reverseCells(from: Address, into: Address, rows: number, channels: number, size: number): void
  scaleCells(from: Address, into: Address, count: number, factor: number): void
  packTriples(data: Address, flags: Address, weights: Address, rowFlags: Address, order: Address, into: Address, rows: number, channels: number, correlations: number, hasSpectrum: number, stride: number): void
  sumFitsWords(words: Address, count: number): number
  // continuum.ts
  fitSpectra(data: Address, flags: Address, weights: Address, rows: number, cells: number, correlations: number, channels: Address, count: number, basisByTerm: Address, basisByChannel: Address, terms: number, coefficients: Address, outcomes: Address): void
  poolSpectra(data: Address, flags: Address, weights: Address, hasSpectrum: number, rows: number, cells: number, correlations: number, channels: Address, count: number, basis: Address, terms: number, divisor: number, slots: Address, pools: Address): void
  solvePools(pools: Address, solutions: number, correlations: number, terms: number, coefficients: Address, outcomes: Address): void
  addFits(into: Address, from: Address, flags: Address, rows: number, channels: number, correlations: number, basis: Address, terms: number, coefficients: Address, sign: number): void
  // degrid.ts
  degridSamples(into: Address, intoRowBytes: Address, places: Address, rows: Address, taps: Address, tapCount: Address, grid: Address, rowBytes: Address, table: Address, lengthX: number, lengthY: number, reachV: number): void
  sumPoints(into: Address, intoRowBytes: Address, places: Address, rows: Address, taps: Address, tapCount: Address, xs: Address, ys: Address, fluxes: Address, count: Address, scratch: Address): void
  spreadOverHands(into: Address, from: Address, samples: Address, correlations: Address, hands: Address): void
  combineSamples(into: Address, first: Address, second: Address, sign: number, count: Address): void
  // density.ts
  findCells(cells: Address, columns: number, rows: number, uv: Address, count: number, scaleU: number, scaleV: number): void
  findSingleCells(cells: Address, columns: number, rows: number, uv: Address, count: number, frequency: number, frame: Address): void
  addDensity(density: Address, cells: Address, weights: Address, count: number): void
  applyFactors(factors: Address, cells: Address, weights: Address, count: number): void
  addMirror(density: Address, cells: number): void
  addCells(into: Address, from: Address, count: number): void
  briggsGain(density: Address, cells: number, strength: number): number
  invertDensity(density: Address, cells: number, offset: number, slope: number, factors: Address): void
  dropBeyond(uv: Address, weights: Address, count: number, limitU: number, limitV: number): number
  // digest.ts
  digestBytes(bytes: Address, count: number, digest: Address): void
  // elementwise.ts
  operateOnBlock(operation: number, first: Address, stride: number, count: number): void
  pixelsToBlock(block: Address, pixels: Address, count: number): void
  blockToPixels(pixels: Address, block: Address, count: number): void
  fillBlock(block: Address, value: number, count: number): void
  // export.ts
  takeEvery(into: Address, count: number, pixels: Address, stride: number): void
  findFiniteExtremes(first: number, end: number, _workspace: Address, pixels: Address, count: number, stretch: number, pairs: Address): void
  toFitsWords(first: number, end: number, _workspace: Address, pixels: Address, count: number, stretch: number, checksums: Address): void
  // extend.ts
  listBlanks(pixels: Address, nx: number, ny: number, blanks: Address): number
  fillBlankRim(pixels: Address, nx: number, ny: number, blanks: Address, count: number, factor: number, scratch: Address): number
  scaleUnblanked(first: number, end: number, _workspace: Address, pixels: Address, nx: number, from: Address, stride: number, factor: number): void
  // fft.ts
  transformLanes(plan: Address, data: Address): void
  // flagging.ts
  gatherItems(into: Address, intoStride: number, from: Address, stride: number, bytes: number, count: number): void
  setMarked(flags: Address, marks: Address, value: number, count: number, rows: number): void
  measureSamples(into: Address, data: Address, measure: number, count: number): void
  keepClipped(marks: Address, values: Address, low: number, high: number, outside: number, zero: number, count: number): void
  tallyFlags(byRow: Address, byCell: Address, flags: Address, rows: number, cells: number): void
  // gains.ts
  sumAgainstModel(sums: Address, data: Address, model: Address, flags: Address, weights: Address, rows: number, channels: number, correlations: number, channelStep: number, firstHand: number, secondHand: number, apart: number): void
  // grid.ts
  gridSamples(first: number, end: number, places: Address, grids: Address, gridCount: number, rowBytes: number, table: Address, support: number, segments: Address, segmentCount: number, byRows: number, originU: number, originV: number): void
  // hogbom.ts
  largestMagnitude(pixels: Address, count: number): number
  listStrips(residual: Address, nx: number, ny: number, stride: number, level: number, places: Address, values: Address): number
  cleanStrips(places: Address, values: Address, fluxes: Address, count: number, psf: Address, stride: number, gain: number, threshold: number, cap: number): number
  pruneStrips(places: Address, values: Address, fluxes: Address, count: number, level: number): number
  subtractComponents(residual: Address, nx: number, ny: number, psf: Address, stride: number, pixels: Address, fluxes: Address, count: number): void
  // image.ts
  addPatch(into: Address, intoStride: number, from: Address, fromStride: number, width: number, height: number, factor: number): void
  largestPixel(pixels: Address, count: number, sign: number): number
  applyRadialPattern(first: number, end: number, _workspace: Address, pixels: Address, nx: number, squaresX: Address, squaresY: Address, table: Address, last: number, limit: number, use: number): void
  // line-fit.ts
  dotOfDoubles(one: Address, other: Address, first: number, end: number): number
  weighSpectrum(values: Address, sigmas: Address, channels: number, terms: number, model: Address, normal: Address, used: Address): number
  evaluateLines(parameters: Address, count: number, terms: number, model: Address, channels: number, spans: Address): void
  lineNormalEquations(count: number, terms: number, model: Address, channels: number, spans: Address, normal: Address, gradient: Address): number
  strongestRuns(residuals: Address, weights: Address, channels: number, sums: Address, found: Address): void
  correlateChannels(weights: Address, first: number, end: number, channels: number, near: Address, lags: number, far: Address, bins: number, binSize: number, into: Address): void
  // line-search.ts
  binPixels(cells: Address, pixels: Address, nx: number, ny: number, bin: number): void
  blankEmptyCells(cells: Address, count: number): number
  halveCells(into: Address, from: Address, nx: number, ny: number, row: Address): void
  addToLineSums(sums: Address, cells: Address, count: number, weight: number, position: number): void
  solveLineSums(level: Address, slope: Address, sums: Address, count: number): void
  sampleResiduals(into: Address, chosen: Address, count: number, cells: Address, level: Address, slope: Address, position: number): void
  addResidualSteps(steps: Address, counts: Address, last: Address, count: number, cells: Address, level: Address, slope: Address, position: number, noise: number, follows: number): void
  meanSignProduct(first: Address, second: Address, count: number): number
  meanOfBoxes(into: Address, values: Address, nx: number, ny: number, radius: number): void
  heightsOfCells(heights: Address, count: number, cells: Address, level: Address, slope: Address, position: number, ofChannel: number, ofCell: Address): number
  addLastBlock(sums: Address, last: Address, count: number): number
  // math.ts
  sine(radians: number): number
  cosine(radians: number): number
  arctangent(y: number, x: number): number
  exponential(value: number): number
  logarithm(value: number): number
  power(base: number, exponent: number): number
  // moments.ts
  addToMomentSums(pixels: Address, count: number, velocity: number, width: number, counts: Address, sums: Address, stride: number, withSquares: number): void
  momentFromSums(map: Address, count: number, moment: number, counts: Address, sums: Address, stride: number, origin: number): void
  lineFromSums(count: number, moment: number, counts: Address, sums: Address, stride: number, origin: number): void
  keepExtremes(pixels: Address, count: number, sign: number, best: Address, map: Address, givesVelocity: number, velocity: number): void
  addDistances(pixels: Address, count: number, centres: Address, totals: Address): void
  markHalfway(pixels: Address, count: number, running: Address, totals: Address, map: Address, velocity: number): void
  momentErrorTerms(terms: Address, pixels: Address, levels: Address, count: number, moment: number, sigma: number, width: number, velocity: number, means: Address, variances: Address): void
  addProductsToDoubles(totals: Address, first: Address, second: Address, factor: number, count: number): void
  mediansOfSpectra(map: Address, count: number, values: Address, planes: number, stride: number, keys: Address): void
  // mosaic.ts
  addPatchProduct(into: Address, intoStride: number, first: Address, firstStride: number, second: Address, width: number, height: number, factor: number): void
  rootsOfShares(array: Address, count: number, peak: number): void
  applyBeamLevels(pixels: Address, levels: Address, count: number, limit: number, use: number, outside: number): void
  // multiscale.ts
  subtractFromList(places: Address, values: Address, count: number, centre: Address, place: number, row: number, flux: number): number
  findMagnitude(values: Address, magnitude: number): number
  gatherPixels(pixels: Address, count: number, places: Address, first: number): number
  // noise.ts
  toScores(values: Address, count: number, centre: number, scale: number): void
  toHeights(into: Address, values: Address, count: number, centre: number, scale: number): void
  gatherFloats(into: Address, values: Address, indices: Address, count: number): void
  // phase.ts
  fillPhasors(frequencies: Address, channels: Address, delay: number, cosines: Address, sines: Address): void
  delaySpectra(into: Address, from: Address, rows: Address, channels: Address, correlations: Address, frequencies: Address, delays: Address, cosines: Address, sines: Address): void
  // pixels.ts
  zeroBlanks(pixels: Address, count: number): void
  copyBlanks(into: Address, from: Address, count: number): void
  blankByRange(pixels: Address, count: number, low: number, high: number, blanksInside: number): void
  fromFitsWords(pixels: Address, count: number): void
  blankWhereZero(pixels: Address, mask: Address, count: number): void
  // places.ts
  placeAlong(place: number, length: number, isNearest: number, extrapolates: number): number
  placesOfPositions(places: Address, positions: Address, count: number, nx: number, ny: number, isNearest: number, extrapolates: number): void
  positionsAlongCubic(positions: Address, count: number, terms: Address, step: number): void
  // plane-transform.ts
  gridToHalfSpectrum(first: number, end: number, buffer: Address, plan: Address, grid: Address, isComplex: number, groups: number, rows: number, vs: Address, half: Address, height: number, ys: Address): void
  halfSpectrumToGrid(first: number, end: number, buffer: Address, plan: Address, half: Address, groups: number, firstY: number, endY: number, ys: Address, grid: Address, rows: number, vs: Address): void
  finishRow(into: Address, from: Address, factor: number, count: number, adds: number): void
  halfSpectrumToRows(first: number, end: number, workspace: Address, plan: Address, half: Address, groups: number, us: Address, xs: Address, width: number, height: number, scalesX: Address, scalesY: Address, scale: number, pixels: Address, stride: number, adds: number): void
  rowsToHalfSpectrum(first: number, end: number, workspace: Address, plan: Address, half: Address, groups: number, us: Address, xs: Address, width: number, height: number, pixels: Address, stride: number, firstFactor: number): void
  halfSpectrumToTransfer(first: number, end: number, buffer: Address, plan: Address, half: Address, groups: number, height: number, scalesU: Address, transfer: Address, addsPower: number): void
  convolveHalfSpectrum(first: number, end: number, buffer: Address, plan: Address, half: Address, groups: number, firstY: number, endY: number, height: number, transfer: Address, order: Address, ys: Address): void
  // planes.ts
  countAndZeroBlanks(pixels: Address, counts: Address, count: number): void
  addScaledToDoubles(into: Address, from: Address, factor: number, count: number): void
  addScaledDoubles(into: Address, from: Address, factor: number, count: number): void
  addDoublesToPixels(pixels: Address, share: number, sums: Address, count: number): void
  // plot-points.ts
  plottedValues(into: Address, data: Address, step: number, count: number, quantity: number): void
  keepUnflaggedPoints(xs: Address, ys: Address, flags: Address, step: number, count: number): number
  addToMeans(sums: Address, bins: Address, data: Address, flags: Address, step: number, count: number, weights: Address, weightStep: number, sign: number, scalar: number, total: number): number
  // regrid-sinc.ts
  interpolateSinc(data: Address, weights: Address, rowWeights: Address, rows: number, channels: number, correlations: number, first: number, second: number, signs: Address, table: Address, taps: Address, count: number, room: Address, intoValues: Address, intoWeights: Address): void
  // regrid-variants.ts
  cubicValues(data: Address, weights: Address, rows: number, channels: number, correlations: number, first: number, second: number, signs: Address, taps: Address, count: number, into: Address): void
  cubicWeights(weights: Address, rows: number, channels: number, taps: Address, count: number, into: Address): void
  meanOfUnflaggedHands(data: Address, flags: Address, weights: Address, perWeight: number, cells: number, correlations: number, first: number, second: number, intoData: Address, intoFlags: Address, intoWeights: Address): void
  // regrid.ts
  intensityWeights(data: Address, flags: Address, weights: Address, hasSpectrum: number, rows: number, channels: number, correlations: number, first: number, second: number, into: Address, rowWeights: Address, tally: Address): void
  interpolateValues(data: Address, rows: number, channels: number, correlations: number, first: number, second: number, signs: Address, taps: Address, count: number, into: Address): void
  interpolateWeights(weights: Address, rows: number, channels: number, taps: Address, count: number, into: Address, isNearest: number): void
  turnPhases(values: Address, delays: Address, count: number, frequency: number): void
  compareWeights(weights: Address, rowWeights: Address, count: number, bits: Address): number
  copySpans(into: Address, intoStride: number, from: Address, fromStride: number, bytes: number, count: number): void
  // reproject.ts
  sampleRows(first: number, end: number, workspace: Address, pixels: Address, nx: number, ny: number, taps: number, places: Address, width: number, into: Address): void
  blendPlanes(into: Address, other: Address, count: number, share: number): void
  addWeightedPlanes(into: Address, first: number, end: number, terms: Address, count: number): void
  overlayPlane(into: Address, other: Address, count: number): void
  underlayPlane(into: Address, other: Address, count: number): void
  hasMoreBlanks(values: Address, other: Address, count: number): number
  // resample.ts
  mixValues(from: Address, into: Address, rows: number, oldChannels: number, channels: number, lanes: number, starts: Address, taps: Address, minimum: number): void
  mixFlags(from: Address, into: Address, rows: number, oldChannels: number, channels: number, correlations: number, starts: Address, taps: Address, lost: Address): void
  nextSpoiltCell(flags: Address, weights: Address, excused: Address, first: number, count: number): number
  invertWeights(from: Address, into: Address, count: number): void
  joinShares(windows: Address, windowCount: number, rows: number, channels: number, correlations: number, starts: Address, shares: Address, data: Address, flags: Address, weights: Address): void
  // select.ts
  keepWithin(into: Address, values: Address, count: number, low: number, high: number): number
  keepBracket(into: Address, values: Address, count: number, isDistance: number, centre: number, low: number, high: number, counts: Address): number
  countBelow(values: Address, count: number, level: number): number
  sumSquaredDistances(values: Address, count: number, centre: number): number
  // shorts.ts
  packRow(packed: Address, row: Address, width: number, largest: number): void
  unpackRows(pixels: Address, packed: Address, width: number, rows: number): void
  // spectra.ts
  gatherSpectrum(planes: Address, pixel: number, stride: number, channels: number, channelSigmas: Address, levels: Address, values: Address, sigmas: Address): void
  rivalsOfPeak(values: Address, sigmas: Address, channels: number, brightest: number, floor: number, level: number, rivals: Address): number
  scatterOfPeak(values: Address, sigmas: Address, draws: Address, count: number, candidates: Address, candidateCount: number, value: number, place: number, scatter: Address): void
  sumByLabel(pixels: Address, labels: Address, count: number, sums: Address): void
  // statistics.ts
  summariseFloats(values: Address, count: number, shift: number, into: Address): void
  firstIndexOfFloat(pixels: Address, count: number, wanted: number): number
  takeDistancesFromDouble(values: Address, count: number, centre: number): void
  countByKey(values: Address, count: number, upper: number, bins: Address): void
  // taper.ts
  gaussianFactors(into: Address, uv: Address, count: number, uu: number, cross: number, vv: number): void
  gaussianGains(first: number, end: number, _workspace: Address, into: Address, vs: Address, count: number, scalesU: Address, uu: number, cross: number, vv: number, maxPower: number): void
  uvRadii(into: Address, uv: Address, count: number, scaleU: number, scaleV: number): void
  diluteFactors(factors: Address, cells: Address, count: number): void
  multiplyWeights(weights: Address, factors: Address, count: number): void
  // taylor.ts
  weighByTerm(into: Address, weights: Address, factor: number, count: number): void
  listTermStrips(images: Address, step: number, terms: number, nx: number, ny: number, stride: number, level: number, places: Address, values: Address): number
  pruneTermStrips(places: Address, values: Address, count: number, terms: number, level: number): number
  subtractTerms(places: Address, values: Address, count: number, terms: number, psfs: Address, stride: number, centre: number, factors: Address, found: Address): void
  // w-term.ts
  weighByDepth(rows: Address, rowBytes: Address, height: Address, firstL: number, stepL: number, firstM: number, stepM: number, perN: number, perL: number, perM: number, offset: number, table: Address, last: number): void
  placeSamples(places: Address, uv: Address, weights: Address, count: Address, scaleU: number, scaleV: number): void
  // weights.ts
  joinTallies(into: Address, from: Address, count: number): void
  tallyRows(tallies: Address, data: Address, flags: Address, rows: number, correlations: number, groups: Address, exposures: Address, skipped: Address, edges: Address, bins: number, hands: number): void
  spreadWeights(into: Address, from: Address, rows: number, correlations: number, edges: Address, bins: number): void
  countUnflagged(into: Address, flags: Address, rows: number, correlations: number, edges: Address, bins: number): void
  weightsToSigmas(weights: Address, count: number, none: number): void
}
