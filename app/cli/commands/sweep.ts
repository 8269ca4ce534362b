import { GraphError, RunError } from '../../../graph/core/errors.ts'
import type { Report, RunEvent } from '../../../graph/report/report.ts'
import { addReports, sweep } from '../../explore/sweep.ts'
import type { PromiseRunOptions } from '../../run.ts'
import { fail, printJson } from '../exit.ts'
import { type RunCommandOptions, sweepOptions } from '../options.ts'
import { openDisplay, show } from '../progress.ts'
import { inPipelineOrder, summary } from '../summary.ts'
import { describeParams, sweepTable } from '../sweep-table.ts'
import { readSweeps } from '../sweep-values.ts'

/** `recube run --sweep`. `giveUp` ends the command, with what was done until then. */
export async function sweepCommand(
  targets: unknown,
  given: RunCommandOptions,
  options: PromiseRunOptions,
  giveUp: (error: unknown, partial?: Report) => void,
): Promise<void> {
  const values = readSweeps(sweepOptions(given), targets)
  let display = openDisplay()
  const reports: Report[] = []
  const said = new Set<string>()
  const onEvent = (event: RunEvent): void => {
    options.onEvent?.(event)
    if (event.type === 'end') reports.push(event.report)
    if (event.type === 'remark' && said.has(event.text)) return
    if (event.type === 'remark') said.add(event.text)
    show(display, event)
  }
  try {
    const { ok, rows, ...report } = await sweep(targets, values, {
      ...options,
      onEvent,
      onCombination: ({ params }, index, count) => {
        // A run that failed leaves its bars unfinished.
        display.close()
        display = openDisplay()
        display.line(`[${index + 1}/${count}] ${describeParams(params)}`)
      },
    }).finally(() => display.close())
    const result = { ...report, stages: inPipelineOrder(report.stages), rows: rows.map(({ values: _, ...row }) => row) }
    if (!given.json) process.stdout.write(`${summary(report, process.uptime())}${sweepTable(rows).join('\n')}\n`)
    else if (ok) printJson({ ok, ...result })
    if (ok) return
    const failed = rows.filter((row) => !row.ok)
    const reasons = failed.map(({ params, error }) => `\n  ${describeParams(params)}: ${error?.message}`)
    const Failure = failed.every(({ error }) => error?.type === 'GraphError') ? GraphError : RunError
    fail(new Failure(`${failed.length} of ${rows.length} combinations failed.${reasons.join('')}`), result)
  } catch (error) {
    giveUp(error, addReports(reports))
  }
}
