import { expect, onTestFinished, test } from 'vitest'
import { exportfits, simulate, tclean } from '../../../app/library.ts'
import { runWith } from '../../../app/run.ts'
import { declarationOf } from '../../../app/web/graph/declared.ts'
import { follow } from '../../../app/web/graph/follow.ts'
import { RunOrder } from '../../../app/web/graph/order.ts'
import { Catalogue } from '../../../app/web/server/catalogue.ts'
import { Images } from '../../../app/web/server/images.ts'
import { Store } from '../../../cache/local/store.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { TINY_CUBE, TINY_SKY } from './support.ts'

/** In Hz: 4 km/s, which is channel 2. */
const FREQUENCY = 230.538e9 * (1 - 4 / 299_792.458)

test.each([[{}], [{ restoringbeam: 'common', usemask: 'auto-multithresh' }]])(
  'with %o, the plane in sight comes first, of the clean on show alone, and is that of each whole product',
  async (more) => {
    const cleans = ['100mJy', '300mJy'].map((threshold) =>
      tclean(simulate(TINY_SKY), { ...TINY_CUBE, ...more, threshold }),
    )
    const targets = cleans.map(({ pbcor }, at) => exportfits(pbcor, { fitsimage: `${at}.fits` }))
    const [declaration, order, told] = [declarationOf(targets, new Map()), new RunOrder(), []]
    const { observer, onEvent } = follow(declaration, order, (message) => told.push(message))
    const cache = scratchFolder()
    order.look({ clean: '0.fits', frequency: FREQUENCY })
    await runWith(
      [targets, declaration.cleans.map(({ own }) => own)],
      {
        folder: scratchFolder(),
        cache,
        threads: 1,
        onEvent: (event) => told.push(event) && onEvent(event),
      },
      { observer, ahead: order.ahead(targets, declaration.cleans) },
    )
    const [early, ...others] = told.filter(({ type }) => type === 'plane')
    expect([early.clean, early.channel, others]).toEqual(['0.fits', 2, []])
    const before = told.slice(0, told.indexOf(early))
    expect(
      before.filter(({ type, stage }) => type === 'image' || stage === 'restore' || stage === 'beam').length,
    ).toBeLessThanOrEqual(1)
    expect(Object.keys(early.images)).toEqual(['image', 'residual', 'model', 'mask', 'PSF', 'pbcor'])
    for (const [name, { planes, beams }] of Object.entries(early.images)) {
      const { image } = told.find(
        ({ type, clean, product }) => type === 'image' && clean === '0.fits' && product === name,
      )
      expect([planes[0], beams?.[0]], name).toEqual([image.planes[2], image.beams?.[2]])
    }
    expect(early.images.model.planes[0].kind).toBe('components')
    const lastCycle = told.findLastIndex(({ type, stage }) => type === 'computed' && stage === 'minor')
    expect(told.findIndex(({ type }) => type === 'output')).toBeGreaterThan(lastCycle)

    // Until its cube comes, that plane is of the new run, and every other is of the run before.
    const images = new Images(new Store(cache))
    onTestFinished(() => images.store.close())
    const catalogue = new Catalogue(images)
    catalogue.declare([{ name: '0.fits', products: [{ name: 'image', files: [] }] }])
    catalogue.addImage(
      told.find(({ clean, product }) => clean === '0.fits' && product === 'image'),
      1,
    )
    catalogue.addPlane(early, 2)
    const listed = catalogue.cleans[0].products[0].images
    const runAt = ({ frequency }) => {
      const { id } = images.find(
        listed.map(({ id }) => id),
        frequency,
        false,
      )
      return listed.find((image) => image.id === id).run
    }
    expect(early.spectral.channels.map(runAt)).toEqual([1, 1, 2, 1, 1, 1])
  },
)
