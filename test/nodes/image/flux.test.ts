import { expect, test } from 'vitest'
import { immoments, imstat, readImage, specflux } from '../../../app/library.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { beamOf, gaussianAt, planeOf } from './sky.ts'
import { cubeOf, headerOf, project, REST, radioChannels } from './support.ts'

const LIGHT_KMS = 299_792.458
const beam = beamOf(0.5, 0.4, 20)
const header = headerOf(32, 32, radioChannels(3))
const point = planeOf(header.geometry, (x, y) => gaussianAt(beam, header.geometry, x - 16, y - 16))
const pointsIn = (changes, beams = [beam, beam, beam]) =>
  cubeOf({ header: { ...header, ...changes }, beams, planes: [point, point, point] })

/** Three channels that are each 100 km/s wide as a source at this redshift sees them. */
function redshifted(redshift, isOptical) {
  const middle = REST / (1 + redshift)
  const step = 100 / LIGHT_KMS
  return [-1, 0, 1].map((at) => {
    if (!isOptical) return { frequency: middle * (1 + at * step), width: middle * step }
    return { frequency: middle / (1 + at * step), width: (-middle * step) / (1 + at * step) ** 2 }
  })
}

test.each([
  ['a line at z = 7.5', { channels: redshifted(7.5) }],
  ['an optical axis', { channels: redshifted(0.1, true), veltype: 'optical' }],
  ['no rest frequency', { channels: redshifted(2), restFrequency: undefined }],
])('specflux, imstat and moment 0 agree on the line flux of a point, with %s', async (_, spectral) => {
  const cube = pointsIn({ spectral: { ...header.spectral, ...spectral } })
  const { values } = await project().run([
    specflux(cube),
    imstat(immoments(cube)[0]),
    imstat(cube),
    imstat(cube, { axes: ['ra', 'spectral'] }),
  ])
  const [spectrum, map, all, rows] = values
  const flux = expect.closeTo(300, 3)
  expect(spectrum).toMatchObject({ totalFlux: flux, totalFluxUnit: 'Jy.km/s' })
  expect(map).toMatchObject({ flux, fluxunit: 'Jy.km/s' })
  if ('restFrequency' in spectral) expect(all.flux / spectral.channels[0].width).toBeCloseTo(3, 5)
  else expect(all).toMatchObject({ flux, fluxunit: 'Jy.km/s' })
  expect(rows.flux.reduce((total, one) => total + one) / all.flux).toBeCloseTo(1, 9)
})

test.runIf(hasPublicData)('[C II] from Pisco, at z = 7.5, has a flux of 1.53 Jy km/s', async () => {
  const image = readImage(publicFile('fits/Pisco.cii.455kms.image.fits'))
  const { values } = await project().run(specflux(image, { region: 'circle[[128pix,128pix],1.3arcsec]' }))
  expect(values.totalFlux).toBeCloseTo(1.53, 2)
})

const BEAM_ARCSEC2 = (Math.PI * 0.5 * 0.4) / (4 * Math.LN2)

test.each([
  ['Jy/beam km/s', 1, 'Jy.km/s'],
  ['JY/B*M/S', 1, 'Jy.m/s'],
  ['mJy beam-1', 1, 'mJy'],
  ['K (Tmb)', BEAM_ARCSEC2, 'K.arcsec2'],
  ['Jy/arcsec2', BEAM_ARCSEC2, 'Jy'],
  ['MJy/sr', BEAM_ARCSEC2 / 4.254517e10, 'MJy'],
])('an image in %s has a flux', async (unit, flux, fluxunit) => {
  const { values } = await project().run(imstat(pointsIn({ unit }), { chans: 0 }))
  expect([values.flux / flux, values.fluxunit]).toEqual([expect.closeTo(1, 5), fluxunit])
})

test('a unit that is not understood has no flux, and says so', async () => {
  const { run } = project()
  const cube = pointsIn({ unit: 'MJY/BEAM' })
  await expect(run(imstat(cube).flux)).rejects.toThrow(/'MJY\/BEAM'.*imhead/)
  await expect(run(specflux(cube))).rejects.toThrow(/'MJY\/BEAM'.*imhead/)
  const unclear = pointsIn({ unit: 'Jy' }, [beam, beam, beamOf(0.6, 0.5, 0)])
  await expect(run(immoments(unclear)[0])).rejects.toThrow("immoments: the image's unit, 'Jy'")
})

test('a plane with pixels and no beam gives no flux, but the reason', async () => {
  const { run } = project()
  const cube = pointsIn({}, [beam, null, beam])
  const reason = 'channel 1 has pixels and no beam'
  const refused = [imstat(cube).flux, imstat(cube, { axes: [0, 1] }).flux, specflux(cube), immoments(cube)[0]]
  for (const target of refused) await expect(run(target)).rejects.toThrow(reason)
  const { values, warnings } = await run([
    imstat(cube, { chans: '1~2' }),
    specflux(cube, { function: 'sum' }),
    imstat(cube, { chans: '0;2' }).flux,
  ])
  expect([values[0].flux, values[1].totalFlux, values[2]]).toEqual([undefined, null, expect.closeTo(1, 4)])
  expect(String(warnings)).toContain(reason)
})
