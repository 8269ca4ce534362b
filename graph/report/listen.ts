// Counts the engine's events into a run's report.
import type { Listener } from '../core/events.ts'
import { traceOfReuse } from '../core/task-results.ts'
import { emptyTrace } from '../core/trace.ts'
import type { Reporter } from './reporter.ts'
import type { WarningSubjects } from './subjects.ts'

export function reportListener(reporter: Reporter, subjects: WarningSubjects): Listener {
  return (event) => {
    switch (event.type) {
      case 'reused':
        return reporter.add(traceOfReuse(event.call, event.record), () => subjects.of(event.call.declared))
      case 'traced':
        return reporter.add(event.trace, () => subjects.of(event.task.call.declared))
      case 'exported':
        return reporter.output(event.file, event.details)
      case 'finished': {
        const { task, key } = event.task.call
        const seconds = event.task.isUpToDate ? undefined : event.seconds
        if (task.reportRow && key) reporter.add({ ...emptyTrace(), visits: [{ stage: task.reportRow, key, seconds }] })
        return
      }
      case 'progress':
        return reporter.emit(event)
      case 'remark':
        return reporter.remark(event.level, event.text)
    }
  }
}
