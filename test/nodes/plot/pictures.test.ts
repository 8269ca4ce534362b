import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { decode } from 'fast-png'
import { describe, expect, test } from 'vitest'
import * as recube from '../../../app/library.ts'
import { groundPlan } from '../../../src/plots/antenna-figure.ts'
import { beamOutline } from '../../../src/plots/image-figure.ts'
import { worldAxes } from '../../../src/plots/ticks.ts'
import { toDirection } from '../../../src/sky/projection.ts'
import { madeTable } from '../../support/made-table.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'
import { figureOf, layersOf } from './support.ts'

const { exportpng, immoments, imview, readVis } = recube
const { compute, folder } = project()
const find = async (target) => (await compute(target)).values
const disk = recube.split(readVis(TINY), { field: 'Disk' })
const cube = recube.tclean(recube.uvcontsub(disk, { fitspw: '*:2~5;18~21' }), {
  ...CUBE,
  niter: 1000,
  threshold: '60mJy',
})
const maps = immoments(cube.image, { moments: [0, 1, 2], includepix: [0.1, 100] })

/** A map that is zero but for one pixel, near its top left corner. */
const spot = recube.defineNode({
  name: 'spot',
  run: (image, _, context) =>
    recube.makeImage(context, image, [new Float32Array(48 * 48).map((_, at) => (at === 40 * 48 + 6 ? 1 : 0))]),
})(maps[0])

describe('exportpng', () => {
  test('draws north up and east left, as a valid PNG', async () => {
    const path = await find(exportpng(spot, { file: 'spot.png', colormap: 'viridis' }))
    const { data, width, height } = decode(readFileSync(path), { checkCrc: true })
    const where = (red, green, blue) => {
      const [xs, ys] = [[], []]
      for (let at = 0; at < width * height; at++) {
        const isColour = data[4 * at] === red && data[4 * at + 1] === green && data[4 * at + 2] === blue
        if (!isColour || at % width >= 0.86 * width) continue
        xs.push(at % width)
        ys.push(Math.floor(at / width))
      }
      return [xs, ys].map((places) => Int32Array.from(places).sort())
    }
    const [ground, peak] = [where(0x44, 0x01, 0x54), where(0xfd, 0xe7, 0x25)]
    const pixel = (axis) =>
      (48 * (peak[axis][peak[axis].length >> 1] - ground[axis][0])) / (ground[axis].at(-1) - ground[axis][0])
    expect([pixel(0), pixel(1)].map(Math.floor)).toEqual([6, 7])
  })

  test('is cached, and replaces only its own unedited file', async () => {
    for (const file of ['map.png', 'map.svg']) {
      await compute(exportpng(maps[0], { file }))
      const { stages } = await compute(exportpng(maps[0], { file }))
      expect([stages.plot.computed, stages.draw.computed, stages.export.computed]).toEqual([0, 0, 0])
      const another = project({ folder })
      expect((await another.compute(exportpng(spot, { file }))).outputs[0].written).toBe(true)
      appendFileSync(join(folder, file), ' ')
      await expect(compute(exportpng(maps[0], { file }))).rejects.toThrow(/has been changed since/)
    }
  })

  test('keeps text as text, and labels the axes and the colour bar', async () => {
    const svg = readFileSync(await find(exportpng(maps[0], { file: 'text.svg', title: '<script>&\0' })), 'utf8')
    expect(svg).toContain('>&lt;script&gt;&amp;\\u0000<')
    expect(svg).toMatch(/Right ascension.*Declination.*Jy\/beam km\/s/s)
  })

  test.each([
    [() => exportpng(cube, { file: 'a.png' }), /exportpng takes an image.*whole result of tclean/],
    [() => exportpng(maps[0], { file: 'a.jpg' }), /End it in \.png or \.svg/],
    [() => exportpng(maps[0], { file: 'a.png', range: [2, 1] }), /lower end first/],
    [() => exportpng(maps[1], { file: 'a.png', contours: ['5mJy'] }), /contours = '5mJy' is not valid/],
    [() => exportpng(imview(maps[0]), { file: 'a.png', stretch: 'log' }), /Give it to the task that makes the plot/],
    [() => imview(cube.image, { chans: '40' }), /channels 0~12/],
  ])('refuses %s', (target, message) => expect(compute(target())).rejects.toThrow(message))
})

describe('a picture of an image', () => {
  test('diverges about the median for velocities, but not for their widths', async () => {
    const [velocity, width, statistics] = await find([
      figureOf(imview(maps[1])),
      figureOf(imview(maps[2])),
      recube.imstat(maps[1]),
    ])
    expect([velocity.bar.colormap, width.bar.colormap]).toEqual(['blue-red', 'inferno'])
    expect((velocity.bar.range[0] + velocity.bar.range[1]) / 2).toBeCloseTo([statistics.median].flat()[0], 1)
  })

  test("takes the guide's range from the peak, and shows a cube's brightest channel", async () => {
    const [{ bar, panels }, { max, maxpos }] = await find([
      figureOf(imview(cube.image, { range: ['-10%', '100%'] })),
      recube.imstat(cube.image),
    ])
    expect(bar.range.map((end) => Number((end / max).toFixed(6)))).toEqual([-0.1, 1])
    expect(Number.parseFloat(panels[0].name)).toBe(-4 + 1.5 * maxpos[3])
    const { panels: some } = await find(figureOf(recube.plotchannels(cube.image, { chans: '0~12^6' })))
    expect(some.map(({ name }) => name)).toEqual(['\u22124.0 km/s', '5.0 km/s', '14.0 km/s'])
  })

  test('has contours where the level lies', async () => {
    const { panels } = await find(figureOf(imview(maps[1], { contourimage: spot, contours: ['50%'] })))
    const ring = layersOf(panels[0], 'paths')[0].paths[0]
    expect(ring.map(([x, y]) => Number(Math.hypot(x - 6, y - 40).toFixed(4)))).toEqual(ring.map(() => 0.5))
  })

  const header = {
    geometry: { nx: 100, ny: 100, cellX: 5e-6, cellY: 5e-6 },
    centre: { ra: 0, dec: -1e-4, frame: 'ICRS' },
    referencePixel: [50, 50],
  }

  test('has ticks that are true across 0h and the equator', () => {
    const [x, y] = worldAxes(header, 460)
    expect(x.ticks.map(({ label }) => label)).toEqual(['23ʰ59ᵐ58ˢ', '00ʰ00ᵐ00ˢ', '00ʰ00ᵐ02ˢ'])
    expect(y.ticks.map(({ label }) => label)).toEqual(['\u221200°01′00″', '\u221200°00′30″', '00°00′00″', '00°00′30″'])
    expect((toDirection(header, x.ticks[2].at, -0.5).ra * 43_200) / Math.PI).toBeCloseTo(2, 4)
  })

  test('has a beam whose angle counts from north through east', () => {
    const [[x, y]] = beamOutline({ major: 4e-5, minor: 1e-5, angle: Math.PI / 6 }, header, [0, 0])
    expect([x, y].map((part) => Number(part.toFixed(3)))).toEqual([-2, 3.464])
  })
})

test('plotcal has a panel for each antenna, and a cross for a failed solution', async () => {
  const table = madeTable(disk, { only: [0] })
  const { panels, legend } = await find(figureOf(recube.plotcal(table, { yaxis: 'phase', antenna: '0,2' })))
  expect(panels.map((panel) => layersOf(panel, 'crosses')[0].points.length)).toEqual([0, 1])
  expect(layersOf(panels[0], 'dots')[0].points[0][1]).toBeCloseTo((Math.atan2(-4.25, -3.5) * 180) / Math.PI, 4)
  expect(legend.at(-1).label).toMatch(/failed or absent: 1 of/)
})

test('plotants has east to the right and north up', () => {
  const plan = groundPlan([
    [0, 6378137, 0],
    [-10, 6378137, 0],
    [0, 6378137, 20],
  ])
  expect(plan.flat().map((metres) => Math.round(metres) + 0)).toEqual([0, 0, 10, 0, 0, 20])
})

test('plotconvergence ends each plane at its last residual', async () => {
  const [{ panels }, { planes }] = await find([figureOf(recube.plotconvergence(cube)), cube.summary])
  const ends = layersOf(panels[0], 'paths')[0].paths.map((path) => [
    path.at(-1)[0],
    Number((10 ** path.at(-1)[1]).toPrecision(5)),
  ])
  expect(ends).toEqual(
    planes
      .filter(({ cycles }) => cycles > 0)
      .map(({ iterations, peakres }) => [iterations, Number(peakres.toPrecision(5))]),
  )
})

test('plotspectrum shades the channels that findChannelRanges found free', async () => {
  const ranges = recube.findChannelRanges([0, 0, 0, 5, 5, 0, 0], { threshold: 1, startchan: 100 })
  const { panels } = await find(figureOf(recube.plotspectrum(ranges)))
  expect(layersOf(panels[0], 'bands')[0].spans).toEqual([
    [-0.5, 2.5],
    [4.5, 6.5],
  ])
})
