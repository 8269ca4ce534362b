import { expect, test } from 'vitest'
import { propagatedError, sandwich } from '../../../src/fitting/covariance.ts'
import { LeastSquares, normalEquations } from '../../../src/fitting/least-squares.ts'
import { Random } from '../../../src/vis/simulate/random.ts'

/** `model` gives its value at x, and then its slopes. */
function objectiveOf(xs, data, model) {
  return (parameters, normal, gradient) => {
    const rows = xs.map((x) => model(x, parameters))
    const slopes = Float64Array.from([...parameters].flatMap((_, at) => rows.map((row) => row[at + 1])))
    const residuals = Float64Array.from(rows, ([value], at) => data[at] - value)
    return normalEquations(slopes, residuals, normal, gradient)
  }
}

const line = (x, [offset, slope]) => [offset + slope * x, 1, x]
function gaussian(x, [height, centre, width]) {
  const distance = (x - centre) / width
  const level = width > 0 ? Math.exp(-0.5 * distance * distance) : Number.NaN
  return [height * level, level, (height * level * distance) / width, (height * level * distance * distance) / width]
}
const XS = Array.from({ length: 41 }, (_, at) => at - 20)

test('a straight line has the solution and the covariance of the textbook', () => {
  const fit = new LeastSquares(2)
  const parameters = Float64Array.of(0, 0)
  expect(fit.minimise(objectiveOf([0, 1, 2, 3], [1, 3, 4, 8], line), parameters)).toBe('converged')
  expect([...parameters]).toEqual([expect.closeTo(0.7, 4), expect.closeTo(2.2, 4)])
  expect(fit.sumOfSquares).toBeCloseTo(1.8, 7)
  expect([...fit.inverse()]).toEqual([0.7, -0.3, -0.3, 0.2].map((value) => expect.closeTo(value, 12)))
  // The line is best known at the mean of x, where its error is that of a mean of four.
  expect(propagatedError(fit.inverse(), [1, 1.5])).toBeCloseTo(0.5, 12)
})

test.each([1e-9, 1, 1e9])('an exact Gaussian of height %d is found from a poor guess', (height) => {
  const data = XS.map((x) => gaussian(x, [height, 2.3, 1.7])[0])
  const parameters = Float64Array.of(0.2 * height, -1, 5)
  expect(new LeastSquares(3).minimise(objectiveOf(XS, data, gaussian), parameters)).toBe('converged')
  expect([parameters[0] / height, parameters[1], parameters[2]]).toEqual([1, 2.3, 1.7].map((v) => expect.closeTo(v, 9)))
})

test('a fixed parameter stays, and has no error', () => {
  const fit = new LeastSquares(2, [true, false])
  const parameters = Float64Array.of(1, 0)
  expect(fit.minimise(objectiveOf([0, 1, 2, 3], [1, 3, 4, 8], line), parameters)).toBe('converged')
  expect([...parameters]).toEqual([1, expect.closeTo(29 / 14, 4)])
  expect([...fit.inverse()].map(Math.abs)).toEqual([0, 0, 0, expect.closeTo(1 / 14, 12)])
})

test('a fit that has no one answer, or has not reached it, says so', () => {
  const fit = new LeastSquares(2)
  expect(fit.minimise(objectiveOf([2, 2, 2], [1, 2, 3], line), Float64Array.of(0, 0))).toBe('undetermined')
  const data = XS.map((x) => gaussian(x, [1, 2.3, 1.7])[0])
  const objective = objectiveOf(XS, data, gaussian)
  expect(new LeastSquares(3).minimise(objective, Float64Array.of(0.2, -1, 5), 2)).toBe('unconverged')
  expect(new LeastSquares(3).minimise(objective, Float64Array.of(1, 2, -1))).toBe('unconverged')
})

test('in correlated noise the sandwich gives the scatter, which the inverse alone understates', () => {
  const [truth, sigma, random, fit] = [[1, 0, 3], 0.02, new Random(1, 0), new LeastSquares(3)]
  const heights = Array.from({ length: 400 }, () => {
    const white = [0, ...XS].map(() => (sigma * random.normal()) / Math.SQRT2)
    const data = XS.map((x, at) => gaussian(x, truth)[0] + white[at] + white[at + 1])
    const parameters = Float64Array.from(truth)
    expect(fit.minimise(objectiveOf(XS, data, gaussian), parameters)).toBe('converged')
    return parameters[0]
  })
  const scatter = Math.sqrt(heights.reduce((total, height) => total + (height - 1) ** 2, 0) / heights.length)
  const slopes = XS.map((x) => gaussian(x, truth).slice(1))
  const middle = new Float64Array(9).map((_, at) =>
    slopes.reduce((total, own, place) => {
      const [before, after] = [slopes[place - 1]?.[at % 3] ?? 0, slopes[place + 1]?.[at % 3] ?? 0]
      return total + sigma ** 2 * own[Math.floor(at / 3)] * (own[at % 3] + (before + after) / 2)
    }, 0),
  )
  expect(Math.abs(Math.sqrt(sandwich(fit.inverse(), middle)[0]) / scatter - 1)).toBeLessThan(0.1)
  expect((sigma * Math.sqrt(fit.inverse()[0])) / scatter).toBeLessThan(0.8)
})
