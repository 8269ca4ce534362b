// Self-calibration by hand: three rounds in phase, one in amplitude, and an image after each.
//   recube run examples/selfcal.ts
//   recube run examples/selfcal.ts --set solint3=12s
//   recube run examples/selfcal.ts --set vis=/data/cont.ms --set field=Z_CMa --set refant=DV09
// The second command leaves rounds 1 and 2 cached. selfcal(vis, { imaging }) makes all these choices itself.
import {
  applycal,
  exportcal,
  exportfits,
  exportms,
  exportpng,
  gaincal,
  param,
  plotcal,
  simulate,
  split,
  tclean,
} from 'recube'
import { scienceData, spwmapOf } from './data.ts'

const vis = scienceData(() =>
  simulate({
    line: false,
    nchan: 4,
    width: '600km/s',
    scans: 6,
    integrations: 10,
    integration: '6s',
    noise: '20mJy',
    phaseerror: '30deg',
    amplitudeerror: 0.05,
  }),
)

const imaging = {
  specmode: 'mfs',
  imsize: param('imsize', 320),
  cell: param('cell', '0.12arcsec'),
  weighting: 'briggs',
  robust: 0.5,
  usemask: 'auto-multithresh',
  nsigma: 3,
}
const solving = { gaintype: 'T', refant: param('refant', ''), combine: 'spw', minsnr: 3, minblperant: 6 }

const corrected = (...gaintable: ReturnType<typeof gaincal>[]) =>
  applycal(vis, {
    gaintable,
    spwmap: gaintable.map((table) => spwmapOf(table.summary)),
    interp: gaintable.map(() => 'linearperobs'),
    calwt: false,
  })

// Each table is solved from the original data, against the model of the round before.
const p0 = tclean(vis, { ...imaging, niter: 200 })
const pcal1 = gaincal(vis, { ...solving, model: p0.model, calmode: 'p', solint: 'inf' })
const p1 = tclean(corrected(pcal1), { ...imaging, niter: 500 })

const pcal2 = gaincal(vis, { ...solving, model: p1.model, calmode: 'p', solint: param('solint2', '30.25s') })
const p2 = tclean(corrected(pcal2), { ...imaging, niter: 1000 })

const pcal3 = gaincal(vis, { ...solving, model: p2.model, calmode: 'p', solint: param('solint3', 'int') })
const p3 = tclean(corrected(pcal3), { ...imaging, niter: 3000 })

const apcal = gaincal(vis, {
  ...solving,
  model: p3.model,
  calmode: 'ap',
  solint: 'inf',
  solnorm: true,
  gaintable: [pcal3],
  spwmap: [spwmapOf(pcal3.summary)],
})
const calibrated = corrected(pcal3, apcal)
const ap = tclean(calibrated, { ...imaging, niter: 10_000 })

export default [
  ...Object.entries({ p0, p1, p2, p3, ap }).map(([name, { image }]) =>
    exportfits(image, { fitsimage: `selfcal.${name}.fits` }),
  ),
  exportfits(ap.pbcor, { fitsimage: 'selfcal.pbcor.fits' }),
  exportpng(plotcal(pcal3, { yaxis: 'phase', plotrange: [0, 0, -180, 180] }), { file: 'selfcal.phases.png' }),
  exportcal(pcal3, { caltable: 'selfcal.p3.cal' }),
  exportcal(apcal, { caltable: 'selfcal.ap.cal' }),
  exportms(split(calibrated, { datacolumn: 'corrected' }), { outputvis: 'selfcal.corrected.ms' }),
]
