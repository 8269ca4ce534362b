import { readFileSync } from 'node:fs'

/** CASA's answers, as conformance/frames.py stored them. */
export const casaAnswers = (part) =>
  JSON.parse(readFileSync(new URL(`../fixtures/frames/${part}.json`, import.meta.url), 'utf8'))

export const evenWindow = ({ name = '', frame = 'TOPO', first, width, count }) => ({
  name,
  frame,
  frequencies: Float64Array.from({ length: count }, (_, channel) => first + channel * width),
  widths: new Float64Array(count).fill(width),
  reference: { frequency: first, first, last: first + (count - 1) * width },
})
