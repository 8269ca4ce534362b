// Every visibility task within a small budget, on sets with many rows, scans, windows or solutions.
import { readdirSync, renameSync, rmSync } from 'node:fs'
import { join, relative } from 'node:path'
import { formatSize, parseSize } from '../graph/parameters/sizes.ts'
import { DATA } from './inputs.ts'
import { type RunMeasurement, Workspace } from './measure.ts'
import { atMost, note, timeRow } from './table.ts'

const BUDGET = '340MB'
/** The shapes of data set, by their names in graphs/budget.ts. */
const SHAPES = ['rows', 'scans', 'windows', 'solutions']
const JOBS = `exportms exportuvfits listobs advise select average averageScans mstransform combinespws statwt flagdata
  concat uvcontsub applycal longSolution exportcal plotcal uvsub selfcal plotms plotAverage tclean cube`.split(/\s+/)
/** These also run straight from `simulate`, and must give the bits that they give with memory to spare. */
const COMPARED = ['applycal', 'average']

type Environment = Readonly<Record<string, string>>

const outputsOf = ({ folder }: Workspace): string[] =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .filter((file) => file.startsWith('out.'))
    .sort()

/** A job that is refused must have done no work, and must then keep to the budget that it was told to take. */
async function keepTo(budget: string, name: string, environment: Environment): Promise<Workspace> {
  const space = new Workspace({}, 'budget', { environment })
  const measure = await space.run({}, ['--memory', budget, '--threads', '2'], budget === BUDGET ? [0, 1] : 0)
  timeRow(`${name}, in ${budget}`, measure)
  atMost('MB of memory', measure.peakBytes / 1e6, parseSize(budget, 'memory') / 1e6)
  return measure.status === 0 ? space : keepTo(adviceOf(measure), name, environment)
}

function adviceOf({ report }: RunMeasurement): string {
  const { message } = (report as unknown as { error: { message: string } }).error
  const [, advice] = /Raise --memory to (\S+),/.exec(message) ?? []
  if (!advice) throw new Error(message)
  if (Object.keys(report.stages).length > 0) throw new Error(`It was refused only after some work: ${message}`)
  note(message)
  return advice
}

export async function budget(): Promise<void> {
  const vis = join(DATA, 'budget.ms')
  for (const BUDGET_SHAPE of SHAPES) {
    const simulated = await keepTo(BUDGET, `${BUDGET_SHAPE}: simulate`, { BUDGET_SHAPE, BUDGET_JOB: 'exportms' })
    rmSync(vis, { recursive: true, force: true })
    renameSync(join(simulated.folder, 'out.ms'), vis)
    for (const BUDGET_JOB of JOBS)
      await keepTo(BUDGET, `${BUDGET_SHAPE}: ${BUDGET_JOB}`, { BUDGET_JOB, BUDGET_VIS: vis })
    for (const BUDGET_JOB of COMPARED) {
      const environment = { BUDGET_SHAPE, BUDGET_JOB }
      const tight = await keepTo(BUDGET, `${BUDGET_SHAPE}: simulate, ${BUDGET_JOB}`, environment)
      const bits = await tight.bits(outputsOf(tight))
      const ample = new Workspace({}, 'budget', { environment })
      const { peakBytes } = await ample.run({}, ['--memory', '16GB', '--threads', '3'])
      if (bits !== (await ample.bits(outputsOf(ample)))) throw new Error(`${BUDGET_JOB} depends on the budget.`)
      note(`the same bits in 16GB on three threads, which take ${formatSize(peakBytes)}`)
    }
  }
  rmSync(vis, { recursive: true })
}
