import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import {
  exporttext,
  findChannelRanges,
  flagdata,
  invertChannelRanges,
  readImage,
  readVis,
  specflux,
  uvcontsub,
} from '../../../app/library.ts'
import { findRanges } from '../../../src/image/lines/ranges.ts'
import { writeImage } from '../../support/image-file.ts'
import { project, TINY } from '../pipeline/support.ts'

// The example in the Analysis Utilities' description of findChannelRanges.
const LINEFREE =
  '42~70,82~90,102~106,134~164,180~226,238~270,282~316,328~346,358~466,486~544,560~720,740~750,772~792,806~874,906~932,944~980,1000~1010,1030~1090,1102~1140,1160~1164,1184~1198,1210~1292,1304~1318,1330~1346,1360~1418,1430~1522,1536~1538,1550~1598,1610~1618,1638~1664,1680~1698,1724~1728,1742~1786,1806~1812,1824~1838,1852~1854,1868~1900'
const LINEFULL =
  '0~41,71~81,91~101,107~133,165~179,227~237,271~281,317~327,347~357,467~485,545~559,721~739,751~771,793~805,875~905,933~943,981~999,1011~1029,1091~1101,1141~1159,1165~1183,1199~1209,1293~1303,1319~1329,1347~1359,1419~1429,1523~1535,1539~1549,1599~1609,1619~1637,1665~1679,1699~1723,1729~1741,1787~1805,1813~1823,1839~1851,1855~1867,1901~3839'

const seeded = { seed: 8, numRuns: 100 }
const pairsOf = (text) => (text === '' ? [] : text.split(/[,;]/).map((range) => range.split('~').map(Number)))
const marksOf = (ranges, count) =>
  Array.from({ length: count }, (_, at) => ranges.some(([first, last]) => at >= first && at <= last))
const textOf = (marks, separator = ';') =>
  [...marks.map(Number).join('').matchAll(/1+/g)]
    .map((run) => `${run.index}~${run.index + run[0].length - 1}`)
    .join(separator)

describe('invertChannelRanges', () => {
  it.each([
    ['0:5~10;50~100, 1:30~40;110~119', { nchan: 128 }, '0:0~4;11~49;101~127, 1:0~29;41~109;120~127'],
    ['5~10;50~100', {}, '0~4;11~49'],
    [LINEFREE, { nchan: 3840 }, LINEFULL],
    [LINEFULL, { nchan: 3840 }, LINEFREE],
    ['0,1:0~259,1:501~3839,2', { nchan: 3840 }, '1:260~500'],
    [' 50 ~ 100;5~10;8~12;14 ', { nchan: 102 }, '0~4;13~13;15~49;101~101'],
    ['5~10,50~100', { spw: 2, startchan: 3 }, '2:3~4;11~49'],
    ['5~10', { spw: '0,2', nchan: 12 }, '0:0~4;11~11,2:0~4;11~11'],
    ['0~1:>5,1:0~1', { nchan: 12 }, '0:0~5,1:2~5'],
    ['*:0~4^2', { nchan: 6 }, '*:1~1;3~3;5~5'],
  ])('inverts %s', (text, options, inverse) => expect(invertChannelRanges(text, options)).toBe(inverse))

  it.each([
    ['0:5~10,50~100', {}, /After a comma, '50~100' means windows/],
    ['5~200', { nchan: 128 }, /past the last channel, which is 127/],
    ['10~5', {}, /runs backwards/],
    ['5-10', {}, /cannot invert '5-10'/],
    ['5~10;abc', {}, /cannot invert/],
    ['0:0~127', { nchan: 128 }, /leaves no channel/],
    ['0:230~231GHz', {}, /Give vis/],
    ['0:>5', {}, /has no end/],
    ['0:5~10', { spw: 1 }, /other windows than spw/],
    ['5~10', { spw: '1:2~3' }, /without channels/],
    ['5~10', { nchans: 128 }, /no parameter nchans/],
    ['5~10', { nchan: 12.5 }, /whole number/],
    [5, {}, /takes text first/],
  ])('refuses %s with %j', (text, options, message) =>
    expect(() => invertChannelRanges(text, options)).toThrow(message),
  )

  const marks = fc.array(fc.boolean(), { minLength: 1, maxLength: 60, size: 'max' })

  it('gives just the other channels, however the ranges overlap', () => {
    const range = fc.tuple(fc.nat(39), fc.nat(39)).map((ends) => ends.sort((a, b) => a - b))
    const property = fc.property(fc.array(range, { minLength: 1 }), fc.nat(39), (ranges, startchan) => {
      const inverse = invertChannelRanges(ranges.map((ends) => ends.join('~')).join(';'), { nchan: 40, startchan })
      expect(inverse).toBe(textOf(marksOf(ranges, 40).map((mark, at) => !mark && at >= startchan)))
    })
    fc.assert(property, seeded)
  })

  it('gives the ranges back when it inverts twice', () => {
    const twice = (text, nchan) => invertChannelRanges(invertChannelRanges(text, { nchan }), { nchan })
    fc.assert(
      fc.property(marks, (chosen) => twice(textOf(chosen), chosen.length) === textOf(chosen)),
      seeded,
    )
    const mixed = fc.array(fc.boolean(), { minLength: 20, maxLength: 20 }).filter((one) => new Set(one).size > 1)
    const property = fc.property(fc.array(mixed, { minLength: 1 }), fc.constantFrom(',', ', '), (windows, comma) => {
      const text = windows.map((chosen, id) => `${2 * id}:${textOf(chosen)}`).join(comma)
      expect(twice(text, 20)).toBe(text)
    })
    fc.assert(property, seeded)
  })
})

describe('findChannelRanges', () => {
  it('agrees with a channel-by-channel search', () => {
    const values = fc.array(fc.constantFrom(0, 0, 0, 0, 0, 0, 1, -2, null), {
      minLength: 1,
      maxLength: 50,
      size: 'max',
    })
    const property = fc.property(values, fc.nat(2), fc.nat(3), fc.nat(4), (value, extrachan, minwidth, startchan) => {
      const search = { low: -1, high: 1, extrachan, minwidth, startchan, chanavg: 1, nchan: 0, subcube: false }
      const { free, full } = findRanges({ channel: [...value.keys()], value, unit: '' }, search)
      const quiet = value.map(
        (own, at) => own === 0 && !value.some((other, near) => other && Math.abs(near - at) <= extrachan),
      )
      const wide = pairsOf(textOf(quiet)).filter(([first, last]) => last - first + 1 > minwidth)
      const expected = [...Array(startchan).fill(false), ...marksOf(wide, value.length)]
      expect(free).toEqual(pairsOf(textOf(expected)))
      expect(full).toEqual(pairsOf(textOf(expected.map((mark) => !mark))))
    })
    fc.assert(property, seeded)
  })

  const LINE = [0, 0, 0, 0, 0.5, 0.5, 0, 0, 0, -0.5, 0, 0]

  it('gives the ranges of the known example, and honours each parameter', async () => {
    const { folder, compute } = project()
    const free = marksOf(pairsOf(LINEFREE), 3840)
    const isClear = (at) => [-2, -1, 0, 1, 2].some((step) => free[20 + 2 * (at + step)])
    const rows = Array.from({ length: 950 }, (_, at) => `${230_000 + at} ${isClear(at) ? 0.01 : -0.3}`)
    writeFileSync(join(folder, 'spectrum.txt'), rows.join('\n'))
    const vis = readVis(TINY)
    const part = { channel: [4, 5, 6, 7, 8, 10, 11], value: [1, 1, 9, 1, 1, 1, 1], unit: 'mJy' }
    const { values } = await compute({
      example: findChannelRanges('spectrum.txt', {
        chanavg: 2,
        startchan: 20,
        nchan: 3840,
        extrachan: 2,
        threshold: -0.1,
        absorption: true,
      }),
      both: findChannelRanges(LINE, { threshold: [0.4, -0.2], absorption: true, spw: 3 }),
      subcube: findChannelRanges(LINE, { threshold: 0.4, startchan: 10, subcube: true, minwidth: 4 }).linefull,
      part: findChannelRanges(part, { threshold: '0.005Jy' }).linefree,
      reportRow: findChannelRanges(LINE, { threshold: 0.4, spw: '1', vis }).linefull,
      inverted: findChannelRanges({ invertstring: '5~10;50~100' }).linefull,
      inVis: invertChannelRanges('0:5~10, 1:0~3;20~23', { vis }),
    })
    expect(values).toEqual({
      example: { linefree: LINEFREE, linefull: LINEFULL, selected: 676, total: 950 },
      both: { linefree: '3:0~3;6~8;10~11', linefull: '3:4~5;9~9', selected: 9, total: 12 },
      subcube: '10~15',
      part: '4~5,7~8,10~11',
      reportRow: '1:4~5;12~23',
      inverted: '0~4;11~49',
      inVis: '0:0~4;11~23, 1:4~19',
    })
  })

  it('feeds uvcontsub and flagdata, and reads its file on every run', async () => {
    const { folder, compute } = project()
    const vis = readVis(TINY)
    const ranges = findChannelRanges('line.csv', { threshold: 0.4, spw: '0,1', nchan: 24 })
    const uses = (fitspw, spw) => [
      uvcontsub(vis, { fitspw, spw: '0' }).summary,
      flagdata(flagdata(vis, { spw }), { mode: 'summary', spwchan: true }),
    ]
    writeFileSync(join(folder, 'line.csv'), LINE.join('\n'))
    writeImage(join(folder, 'cube.fits'), { shape: { x: 5, y: 4, channel: 12 }, pixel: ({ channel }) => LINE[channel] })
    const spectrum = specflux(readImage('cube.fits'), { function: 'mean', chans: '2~11', logfile: 'saved.csv' })
    const settings = { threshold: '400mJy', spw: 0 }
    const made = findChannelRanges(spectrum, settings)
    const { values } = await compute({
      found: [uses(ranges.linefree, ranges.linefull), uses(made.linefree, made.linefull)],
      typed: [uses('0~1:0~3;6~11', '0~1:4~5;12~23'), uses('0:2~3;6~11', '0:0~1;4~5')],
      file: exporttext(made.linefree, { file: 'free.txt' }),
    })
    expect(values.found).toEqual(values.typed)
    expect(readFileSync(values.file, 'utf8')).toBe('0:2~3;6~11\n')
    writeFileSync(join(folder, 'line.csv'), LINE.toReversed().join('\n'))
    const again = await compute([ranges.linefree, findChannelRanges('saved.csv', settings).linefree])
    expect(again.values).toEqual(['0:0~5;8~11,1:0~5;8~11', '0:2~3;6~11'])
  })

  it.each([
    ['linefull', { threshold: 1, spw: 0 }, /every channel is free of lines/],
    ['linefree', { threshold: -1, spw: 0 }, /no channel is free of lines/],
    ['linefree', { threshold: [-1, 1] }, /Set absorption: true/],
    ['linefree', { threshold: '5mJy' }, /states no unit/],
    ['linefree', { chanavg: 2, nchan: 20 }, /reaches channel 22/],
    ['linefree', { figfile: 'test' }, /plotspectrum/],
    ['linefree', { outfile: 'test' }, /exporttext/],
  ])('refuses %s with %j', async (side, options, message) => {
    await expect(project().compute({ text: findChannelRanges(LINE, options)[side] })).rejects.toThrow(message)
  })
})

it("refuses a spectrum whose channels are not spaced as the data's are", async () => {
  const spectrum = { channel: [0, 1, 2, 3], frequency: [0, 1, 2, 3].map((at) => 230e9 + 7e7 * at), value: [0, 0, 1, 0] }
  const ranges = findChannelRanges(spectrum, { threshold: 0.5, spw: '0', vis: readVis(TINY) })
  await expect(project().compute(ranges)).rejects.toThrow(/the spectrum's channels .* those of spw 0/)
})
