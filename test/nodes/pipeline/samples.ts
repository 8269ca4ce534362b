// Small calls that between them run the views and stages that the usual reduction does not.

import * as recube from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { dirtyCube } from '../../../nodes/tclean/dirty-cube.ts'
import { reverseView } from '../../../nodes/vis/concat.ts'

import { madeTable } from '../../support/made-table.ts'
import { CUBE, TINY } from './support.ts'

const { concat, flagdata, initweights, mstransform, phaseshift, readVis, split, statwt, uvcontsub } = recube

/** The tiny set has no falling window for concat to turn round. */
const reverseChannels = defineTask({
  name: 'reverseChannels',
  run({ sets: [set] }, _, { work }) {
    const blocks = work
      .load(set.blocks)
      .map((block) => ({ ...block, sources: { data: reverseView(block.sources.data, null) } }))
    return { sets: [{ ...set, blocks: work.save(blocks) }] }
  },
})

export function visibilitySamples(readRows) {
  const few = split(readVis(TINY), { field: 'Disk', uvrange: '<60m', datacolumn: 'all' })
  const half = (spw, more) => split(few, { spw, ...more })
  const fitspw = '0:2~5;18~21'
  const samples = {
    selected: split(few, { correlation: 'XX', uvrange: '>20m', spw: '0:3~9', keepflags: false }),
    averaged: split(few, { width: 3, timebin: '1h', combine: 'scan', datacolumn: 'all' }),
    modelled: split(uvcontsub(few, { spw: '0', fitspec: fitspw, datacolumn: 'data', writemodel: true }), {
      datacolumn: 'model',
      width: 2,
    }),
    unfitted: uvcontsub(few, { fitspec: { 0: 'NONE' }, datacolumn: 'data' }).continuum,
    spread: mstransform(half('0'), { usewtspectrum: true }),
    flagged: flagdata(few, { antenna: '1' }),
    clipped: flagdata(few, { mode: 'clip', clipminmax: [0, 0.5] }),
    chained: flagdata(flagdata(few, { antenna: '1' }), { mode: 'clip', clipminmax: [0, 0.5] }),
    subtracted: uvcontsub(few, { spw: '0', fitspw, solint: 'inf', combine: 'scan', fitorder: 1 }),
    joined: concat([half('0'), half('1'), half('0', { antenna: '1~4&' })], {
      freqtol: '1GHz',
      visweightscale: [1, 2, 1],
    }),
    transformed: mstransform(concat([half('0:0~15'), half('0:8~23')]), {
      combinespws: true,
      hanning: true,
      chanaverage: true,
      chanbin: 2,
    }),
    regridded: mstransform(half('0'), { regridms: true, mode: 'frequency', width: '1.3MHz', outframe: 'BARY' }),
    reversed: reverseChannels(few),
    applied: split(recube.applycal(few, { gaintable: [madeTable(few, { delay: 9 })], antenna: '1,2' })),
    unweighed: split(recube.applycal(few, { gaintable: [madeTable(few)], interp: 'nearestPD', calwt: false })),
    predicted: split(recube.uvsub(few, { model: recube.tclean(few, { imsize: 24, cell: '0.35arcsec', niter: 400 }) })),
    measured: statwt(few, { combine: 'scan', timebin: '1h' }),
    nominal: initweights(initweights(few, { wtmode: 'sigma' }), { wtmode: 'weight', dowtsp: true }),
    ones: initweights(few, { wtmode: 'nyq' }),
    shifted: phaseshift(few, { phasecenter: 'J2000 07:03:43.25 -11.33.06' }),
  }
  const solved = [
    { calmode: 'p', gaintype: 'T', combine: 'spw', refant: '1', minblperant: 2 },
    { solint: 'int', solnorm: true, minblperant: 2 },
  ].map((options) => recube.gaincal(few, { model: { flux: 0.3 }, ...options }).summary)
  const quick = dirtyCube(few, { ...CUBE, imsize: 24, nchan: 2 })
  return {
    rows: Object.fromEntries(Object.entries(samples).map(([name, vis]) => [name, readRows(vis)])),
    figures: [flagdata(few, { mode: 'summary' }), recube.advise(few).noise, samples.measured.summary, ...solved, quick],
  }
}

export function cleanSamples() {
  const disk = split(readVis(TINY), { field: 'Disk' })
  const plane = { ...CUBE, start: '4km/s', nchan: 1, niter: 60, threshold: '20mJy' }
  const clean = (changes, vis = disk) => recube.tclean(vis, { ...plane, ...changes })
  const pair = recube.simulate({ antennas: 8, scans: 4, nchan: 8, pointings: 2 })
  const mosaic = clean({ weighting: 'briggs', mask: 'circle[[24pix,24pix],9pix]' }, pair)
  const wide = recube.tclean(disk, { imsize: 48, cell: '0.35arcsec', deconvolver: 'mtmfs', scales: [0, 4], niter: 50 })
  const scaled = clean({ deconvolver: 'multiscale', scales: [0, 3, 6], interpolation: 'cubic', stokes: 'pseudoI' })
  const large = { imsize: 256, cell: '0.1arcsec', niter: 20 }
  return [
    clean({ ...large, mask: 'circle[[128pix,128pix],9pix]' }).psf,
    clean({ ...large, mask: 'circle[[128pix,128pix],40pix]' }).model,
    scaled.image,
    clean({ deconvolver: 'clark', mask: 'circle[[24pix,24pix],6pix]', pbmask: 0.5, startmodel: scaled.model }).image,
    clean({ usemask: 'auto-multithresh', automask: 'pipeline', sidelobethreshold: 1 }).mask,
    clean({ nchan: 2, weighting: 'briggsbwtaper', uvtaper: '1arcsec', restoringbeam: '3.2arcsec' }).image,
    [mosaic.pbcor, mosaic.weight, mosaic.psf, clean({ gridder: 'standard' }, pair).pb],
    clean({ nchan: 2, interpolation: 'linear', weighting: 'briggs' }).dirty,
    [wide.alpha, wide.psf.tt1],
  ]
}

export function imageSamples() {
  const cube = recube.tclean(split(readVis(TINY), { field: 'Disk' }), { ...CUBE, imsize: 24, cell: '0.5arcsec' }).image
  const line = recube.imcontsub(cube, { fitorder: 1 })
  // Its beam is so small that it holds enough of them to measure how its noise is correlated.
  const sharp = recube.imhead(cube, { mode: 'put', hdkey: 'beam', hdvalue: ['1arcsec', '1arcsec', '0deg'] })
  const cut = { threshold: '3sigma', lowthreshold: '2sigma', minbeamfrac: 0.1, minchans: 2, dilate: 1 }
  const images = [
    recube.immoments(cube, { moments: [2] })[2].error,
    recube.makemask(cube, cut),
    recube.impbcor(cube, { pbimage: cube, cutoff: 0.01 }),
    recube.imsmooth(cube, { major: '3pix', minor: '2pix', pa: '30deg' }),
    recube.specsmooth(cube, { function: 'boxcar', width: 2, dmethod: 'mean' }),
    line,
    line.continuum,
    recube.imregrid(cube, { template: 'GALACTIC', interpolation: 'cubic' }),
    recube.imsubimage(cube, { box: '1,1,2,2,3,3,4,4', mask: 'IM0 > 0' }),
    recube.imsubimage(cube, { region: 'circle[[12pix,12pix],5pix]' }),
    recube.immath(cube, { expr: 'exp(IM0) - stddev(IM0) + median(IM0)' }),
  ]
  const figures = [
    recube.imhead(cube, { mode: 'list' }),
    recube.specflux(cube, { function: 'median', noise: recube.immath(cube, { expr: '0.02 + abs(IM0) / 9' }) }),
    recube.specflux(sharp, { function: 'sum', box: '9,9,20,20' }),
    recube.impv(cube, { start: [4, 5], end: [14, 12], width: 3 }),
    recube.imstat(cube),
    recube.imstat(cube, { axes: [0, 1] }),
    recube.imstat(cube, { axes: [3] }),
    recube.findContinuum(cube),
    recube.plotchannels(cube, { contours: ['3sigma'] }),
    recube.plotms(readVis(TINY), { xaxis: 'velocity', restfreq: '230.538GHz', freqframe: 'LSRK', avgantenna: true }),
    recube.exportpng(cube, { file: 'cube.png' }),
  ]
  return { images, figures }
}
