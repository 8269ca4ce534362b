import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { exportfits, exportjson, param, readVis, split, tclean } from '../../../app/library.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, digestOf, project, TINY } from '../pipeline/support.ts'

const PLANE = 48 * 48
const CIRCLE = 'circle[[24pix, 24pix], 6pix]'
const disk = split(readVis(TINY), { field: 'Disk' })
const cubeOf = (options) => tclean(disk, { ...CUBE, start: '2km/s', nchan: 3, ...options })

/** Each image's pixels, by way of a FITS file named after it. */
async function exported({ compute }, images) {
  const files = Object.entries(images).map(([name, image]) => [name, exportfits(image, { fitsimage: `${name}.fits` })])
  const result = await compute(Object.fromEntries(files))
  const pixels = Object.entries(result.values).map(([name, path]) => [name, readFits(path).pixels])
  return { ...Object.fromEntries(pixels), result }
}

const areas = (mask) => [0, 1, 2].map((at) => mask.slice(at * PLANE, (at + 1) * PLANE).reduce((a, b) => a + b))

describe('a mask', () => {
  it.each([{ niter: 100, threshold: '100Jy' }, { niter: 0 }])(
    'bounds peakres where no cycle is taken: %o',
    async (depth) => {
      const place = project()
      const { residual, mask, summary } = cubeOf({ mask: 'circle[[10pix, 12pix], 4pix]', ...depth })
      const made = await exported(place, { residual, mask })
      const within = made.residual.map((value, at) => (made.mask[at] ? Math.abs(value) : 0))
      const { planes } = (await place.compute(summary)).values
      const peaks = [0, 1, 2].map((at) => Math.max(...within.slice(at * PLANE, (at + 1) * PLANE)))
      expect(planes.map(({ peakres }) => peakres)).toEqual(peaks)
      expect(planes.every(({ peakres, peakdirty }) => peakres < peakdirty)).toBe(true)
    },
  )

  it('keeps the model inside it, and an edit of one channel recleans that plane alone', async () => {
    const [place, cold] = [project(), project()]
    const save = ({ folder }, more = '') => writeFileSync(join(folder, 'disk.crtf'), `#CRTFv0\n${CIRCLE}\n${more}`)
    const { model, mask, image, summary } = cubeOf({ mask: 'disk.crtf', niter: 100_000, threshold: '100mJy' })
    save(place)
    const before = await exported(place, { model, mask, image })
    expect(areas(before.mask)).toEqual([113, 113, 113])
    expect(before.model.filter((flux, at) => flux !== 0 && before.mask[at] === 0)).toHaveLength(0)
    expect(areas(before.model).every((flux) => flux > 1)).toBe(true)

    save(place, '# Only a comment.')
    const commented = await exported(place, { model, mask, image })
    expect(Object.values(commented.result.stages).filter(({ computed }) => computed > 0)).toEqual([])

    const edit = '-box[[24pix, 0pix], [47pix, 47pix]], range=[1chan, 1chan]'
    save(place, edit)
    const after = await exported(place, { model, mask, image })
    const { planes } = (await place.compute(summary)).values
    expect(areas(after.mask)).toEqual([113, 50, 113])
    expect(after.result.stages.minor.computed).toBe(planes[1].cycles)
    expect(after.result.stages.restore.computed).toBe(1)
    expect(JSON.stringify(after.result)).toContain('regions of disk.crtf changed')
    expect(after.result.stages.dirty?.computed ?? 0).toBe(0)

    save(cold, edit)
    const fresh = await exported(cold, { image })
    expect(digestOf(fresh.result.values.image)).toBe(digestOf(after.result.values.image))
  })

  it('may be an image, a file of one, or a list', async () => {
    const place = project()
    const drawn = cubeOf({ mask: `${CIRCLE}, range=[1chan, 2chan]` }).mask
    await exported(place, { drawn, flat: cubeOf({ mask: CIRCLE, nchan: 1 }).mask })
    writeFileSync(join(place.folder, 'corner [1].reg'), 'image\r\nbox(2,2,3,3,0)\r\n')
    const found = await exported(place, {
      file: cubeOf({ mask: 'drawn.fits' }).mask,
      everyChannel: cubeOf({ mask: 'flat.fits' }).mask,
      shifted: cubeOf({ mask: drawn, start: '3.5km/s' }).mask,
      finer: cubeOf({ mask: drawn, cell: '0.175arcsec' }).mask,
      list: cubeOf({ mask: [drawn, 'corner [1].reg', param('cut', '-circle[[24pix, 24pix], 1pix]')] }).mask,
      blanked: cubeOf({ mask: cubeOf({ pblimit: 0.97 }).pb, cell: '0.175arcsec' }).mask,
      zeroed: cubeOf({ mask: cubeOf({ usemask: 'pb', pbmask: 0.97 }).mask, cell: '0.175arcsec' }).mask,
      positive: cubeOf({ mask: cubeOf({}).dirty }).mask,
      dirty: cubeOf({}).dirty,
    })
    expect(areas(found.file)).toEqual([0, 113, 113])
    expect(areas(found.everyChannel)).toEqual([113, 113, 113])
    expect(areas(found.shifted)).toEqual([113, 113, 0])
    // Each pixel spreads over the 3 x 3 finer ones that linear interpolation gives a share of it.
    const spread = new Set()
    for (let y = -6; y <= 6; y++)
      for (let x = -6; x <= 6; x++)
        for (let near = 0; near < 9 && x * x + y * y <= 36; near++)
          spread.add(`${2 * x + (near % 3)} ${2 * y + Math.floor(near / 3)}`)
    expect(areas(found.finer)).toEqual([0, spread.size, spread.size])
    expect(found.blanked).toEqual(found.zeroed)
    expect(found.blanked).toContain(0)
    expect(areas(found.list)).toEqual([9, 117, 117])
    expect([...found.positive]).toEqual([...found.dirty].map((value) => Number(value > 0)))
  })

  it('is empty, and cleans nothing, once only exclusions are left in its file', async () => {
    const place = project()
    const hole = '-circle[[24pix, 24pix], 1pix]'
    writeFileSync(join(place.folder, 'left.crtf'), `#CRTFv0\n# ${CIRCLE}\n${hole}\n`)
    const { mask, model } = cubeOf({ mask: 'left.crtf', niter: 100 })
    const found = await exported(place, {
      mask,
      model,
      second: cubeOf({ mask: [CIRCLE, 'left.crtf'] }).mask,
      text: cubeOf({ mask: hole }).mask,
    })
    const inEveryPlane = (area) => [area, area, area]
    expect([found.mask, found.model, found.second, found.text].map(areas)).toEqual(
      [0, 0, 108, PLANE - 5].map(inEveryPlane),
    )
    expect(found.result.warnings.join()).toContain('left.crtf has only exclusions, so it selects nothing')
  })

  it('follows the primary beam, and warns of what has no effect', async () => {
    const wide = (options) => cubeOf({ cell: '0.9arcsec', ...options })
    const { pb, usual, high, both, outside, result } = await exported(project(), {
      pb: wide({ pblimit: 0.01 }).pb,
      usual: wide({ usemask: 'pb' }).mask,
      high: wide({ usemask: 'pb', pbmask: 0.7, mask: CIRCLE }).mask,
      both: wide({ pbmask: 0.7, mask: 'box[[0pix, 0pix], [23pix, 47pix]]' }).mask,
      outside: wide({ mask: 'circle[[100pix, 0pix], 5pix]' }).mask,
    })
    expect([...usual]).toEqual([...pb].map((level) => Number(level > 0.2)))
    expect([...high]).toEqual([...pb].map((level) => Number(level > 0.7)))
    expect([...both]).toEqual([...high].map((on, at) => (at % 48 < 24 ? on : 0)))
    expect(areas(outside)).toEqual([0, 0, 0])
    expect(result.warnings.join('\n')).toMatch(/mask does nothing with usemask 'pb'/)
    expect(result.warnings.join('\n')).toMatch(/mask, line 1: the region is wholly outside the image/)
  })

  it('is refused when it is wrong, missing, or written by the same run', async () => {
    const { compute, folder } = project()
    const attempt = (mask) => compute(cubeOf({ mask }).mask)
    await expect(attempt([CIRCLE, 'pie[[1pix, 1pix]]'])).rejects.toThrow(/mask\[1\], line 1: .* shape 'pie'/)
    await expect(attempt('none.crtf')).rejects.toThrow(/none.crtf does not exist/)
    await expect(attempt(3)).rejects.toThrow(/mask = 3 is not valid/)
    await expect(attempt(cubeOf({}))).rejects.toThrow(/such as cube.mask/)
    writeFileSync(join(folder, 'disk.json'), CIRCLE)
    const overwrite = exportjson(1, { file: 'disk.json', overwrite: true })
    await expect(compute([cubeOf({ mask: 'disk.json' }).mask, overwrite])).rejects.toThrow(/disk.json.* reads?/)
  })
})
