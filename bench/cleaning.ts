// The multiscale clean with automasks, and mosaics.
import { join } from 'node:path'
import { dataSet, PEERS, peer } from './inputs.ts'
import { type ParamValues, repeat, Workspace } from './measure.ts'
import { atLeast, atMost, note, timeRow } from './table.ts'

const MULTISCALE = {
  interpolation: 'nearest',
  deconvolver: 'multiscale',
  scales: '0,5,15',
  usemask: 'auto-multithresh',
}
const MOSAIC = { interpolation: 'nearest', gridder: 'mosaic', cell: '0.15arcsec' }
const SMALL = {
  fitspw: '0:2~17;46~61,1:2~17;46~61',
  start: '-2km/s',
  width: '0.7km/s',
  nchan: 20,
  cell: '0.15arcsec',
  threshold: '15mJy',
  chans: '0~19',
  includepix: '0.015,100',
}

/**
 * Times a clean beside CASA's, which it must beat by a factor of `times`. `route` names CASA's in conformance/peers.py.
 */
async function beside(
  route: string,
  set: Parameters<typeof dataSet>[0],
  settings: ParamValues,
  times: number,
): Promise<void> {
  const vis = dataSet(set)
  const casa = peer(route, vis)
  timeRow(`CASA: ${route}${casa.finished ? '' : ', stopped unfinished after'}`, casa)
  let space = new Workspace({})
  const cold = await repeat(() => {
    space = new Workspace({ vis, ...settings })
    return space.run()
  })
  note(
    casa.finished
      ? `against CASA: ${space.check('cube', `${join(PEERS, route)}:${settings.threshold ? 0.015 : 0.005}`)}`
      : `against the sky: ${space.check(settings.gridder ? 'detail' : 'sky', vis)}`,
  )
  timeRow(route, cold)
  atLeast('times faster than CASA', casa.seconds / cold.seconds, times)
  const deeper = await space.run({ threshold: settings.threshold ? '12mJy' : '4mJy' })
  timeRow(`${route}, with a lower threshold`, deeper)
  atMost('bytes of input read', deeper.report.inputBytes, 0)
}

export async function multiscale(): Promise<void> {
  await beside('multiscale-small', 'small', { ...MULTISCALE, ...SMALL, imsize: 160 }, 10)
  await beside('multiscale-line', 'line', MULTISCALE, 30)
}

export async function mosaic(): Promise<void> {
  await beside('mosaic-small', 'mosaic', { ...MOSAIC, ...SMALL, imsize: 240 }, 10)
  await beside('mosaic-line', 'line-mosaic', MOSAIC, 30)
}

/** Two mosaics of 12 m and 7 m dishes, with the same data in each pointing and images in proportion. */
export async function pointings(): Promise<void> {
  const common = { ...MOSAIC, ...SMALL, fitspw: '0:0~7;24~31,1:0~7;24~31', width: '1.27km/s', nchan: 10, chans: '0~9' }
  const image = async (set: 'patch' | 'survey', imsize: number) => {
    const vis = dataSet(set)
    const space = new Workspace({ ...common, vis, imsize, cell: '0.25arcsec', threshold: '40mJy' })
    const measure = await space.run()
    note(`against the sky: ${space.check('detail', vis)}`)
    timeRow(`${set}, at ${imsize} pixels`, measure)
    return measure
  }
  const [few, many] = [await image('patch', 360), await image('survey', 640)]
  atMost('times the time, for 91 pointings against 19', many.seconds / few.seconds, 91 / 19)
  atMost('times the cache', many.cacheBytes / few.cacheBytes, (640 * 640) / (360 * 360))
}
