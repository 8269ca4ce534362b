// One visibility task on one large set. The environment names both, because a param cannot choose a task.
import * as recube from 'recube'

const { applycal, exportfits, exportjson, exportms, exportpng, gaincal, simulate, split, tclean } = recube
type VisHandle = recube.Handle<recube.Vis>

const SKY = { line: false, noise: '20mJy', radius: '0.05arcsec', continuum: '1Jy', phaseerror: '20deg' }
const SHAPES: Record<string, Parameters<typeof simulate>[0]> = {
  rows: { antennas: 43, scans: 140, integrations: 50, nchan: 2 },
  scans: { antennas: 20, scans: 5000, integrations: 2, nchan: 8 },
  windows: { antennas: 20, scans: 400, integrations: 2, windows: 16, nchan: 16 },
  solutions: { antennas: 12, scans: 100, integrations: 50, windows: 16, nchan: 2 },
}

const POINT = { flux: '1Jy' }
const SMALL = { imsize: 64, cell: '0.1arcsec', weighting: 'briggs' } as const
const json = (value: unknown): unknown => exportjson(value, { file: 'out.json' })
const written = (vis: VisHandle): unknown => exportms(vis, { outputvis: 'out.ms' })
const imaged = (vis: VisHandle): unknown =>
  exportfits(tclean(vis, { ...SMALL, niter: 50 }).image, { fitsimage: 'out.fits' })
const solved = (vis: VisHandle, solint = 'int'): ReturnType<typeof gaincal> => gaincal(vis, { model: POINT, solint })
const data = { datacolumn: 'data' } as const

const JOBS: Record<string, (vis: VisHandle) => unknown> = {
  exportms: written,
  exportuvfits: (vis) => recube.exportuvfits(vis, { ...data, fitsfile: 'out.uvfits' }),
  listobs: (vis) => recube.listobs(vis, { listfile: 'out.txt' }),
  advise: (vis) => json(recube.advise(vis)),
  select: (vis) => written(split(vis, { ...data, antenna: '0~9&', uvrange: '>20m', keepflags: false })),
  average: (vis) => written(split(vis, { ...data, timebin: '10s', width: 2 })),
  averageScans: (vis) => written(split(vis, { ...data, timebin: '60s', combine: 'scan' })),
  mstransform: (vis) => written(recube.mstransform(vis, { ...data, regridms: true, outframe: 'BARY', hanning: true })),
  combinespws: (vis) => written(recube.mstransform(vis, { ...data, combinespws: true, scan: '1', spw: '<4' })),
  statwt: (vis) => written(recube.statwt(vis, { ...data, timebin: '20s' })),
  flagdata: (vis) => {
    const quacked = recube.flagdata(vis, { mode: 'quack', quackinterval: 1 })
    const clipped = recube.flagdata(quacked, { mode: 'clip', clipminmax: [0, 1.05] })
    return json(recube.flagdata(recube.flagdata(clipped, { antenna: '1&2' }), { mode: 'summary' }))
  },
  concat: (vis) => written(recube.concat([vis, simulate({ ...SKY, nchan: 2, day: 1, seed: 2 })])),
  uvcontsub: (vis) => written(recube.uvcontsub(vis, { fitorder: 0 })),
  applycal: (vis) => imaged(applycal(vis, { gaintable: [solved(vis)] })),
  longSolution: (vis) => json(gaincal(vis, { model: POINT, solint: 'inf', combine: 'scan,spw' }).summary),
  exportcal: (vis) => recube.exportcal(solved(vis), { caltable: 'out.cal' }),
  plotcal: (vis) => exportpng(recube.plotcal(solved(vis), { yaxis: 'phase' }), { file: 'out.png' }),
  uvsub: (vis) => written(recube.uvsub(vis, { model: tclean(vis, { ...SMALL, niter: 50 }).model })),
  selfcal: (vis) => {
    const { image } = recube.selfcal(vis, { imaging: SMALL, solints: ['inf', 'int'], apsolints: [], niter: 100 })
    return exportfits(image, { fitsimage: 'out.fits' })
  },
  plotms: (vis) => exportpng(recube.plotms(vis, { xaxis: 'uvdist' }), { file: 'out.png' }),
  plotAverage: (vis) => exportpng(recube.plotms(vis, { avgtime: '1e8', avgscan: true }), { file: 'out.png' }),
  tclean: imaged,
  cube: (vis) => exportfits(tclean(vis, { ...SMALL, specmode: 'cube', spw: '0' }).image, { fitsimage: 'out.fits' }),
}

const { BUDGET_JOB = 'applycal', BUDGET_SHAPE = 'rows', BUDGET_VIS } = process.env

export default [
  JOBS[BUDGET_JOB](BUDGET_VIS ? recube.readVis(BUDGET_VIS) : simulate({ ...SKY, ...SHAPES[BUDGET_SHAPE] })),
]
