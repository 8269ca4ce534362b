// Turns a CASA script into a graph, by following it without running it.
import { runInNewContext } from 'node:vm'
import { GraphError } from '../../graph/core/errors.ts'
import { type Conversion, ScriptCall } from './call.ts'
import { CLEAN_TASKS } from './clean-tasks.ts'
import { ScriptFiles } from './files.ts'
import { GraphText, type Omission } from './graph-text.ts'
import { IMAGE_TASKS } from './image-tasks.ts'
import { type Language, TYPESCRIPT } from './language.ts'
import { countItems, NotConvertible } from './python/limits.ts'
import { type ScriptHost, Statements } from './python/statements.ts'
import { External } from './python/values.ts'
import { SHELL_TASKS } from './shell-tasks.ts'
import { VIS_TASKS } from './vis-tasks.ts'

const TASKS = new Map(Object.entries({ ...VIS_TASKS, ...CLEAN_TASKS, ...IMAGE_TASKS, ...SHELL_TASKS }))
const PRINTS = /^(print|casalog\.\w+)$/
const MAX_SECONDS = 5

export interface Converted {
  readonly graph: string
  /** In the order of their lines. */
  readonly left: readonly Omission[]
  /** The files that the graph writes. */
  readonly outputs: readonly string[]
}

/** @param name The script's file name, for comments and for the names of pictures. */
export function convert(script: string, name: string, language: Language = TYPESCRIPT): Converted {
  const graph = new GraphText(language)
  const files = new ScriptFiles(graph)
  const omit: ScriptHost['omit'] = (kind, reason) => graph.omit({ ...host.place, kind, reason })
  const pictureName = (): string => {
    const stem = `${name.replace(/\.py$/, '')}.line${host.place.line}`
    countItems(graph.targets.size)
    const count = [...graph.targets.keys()].filter((path) => path.startsWith(`${stem}.`)).length
    return `${stem}.${count > 0 ? `${count + 1}.` : ''}png`
  }
  const conversion: Conversion = { graph, files, omit, pictureName }
  const host: ScriptHost = {
    place: { line: 1, text: '' },
    omit,
    comment: (text) => graph.comment(text),
    setting: (variable) => graph.setting(variable),
    call(task, given) {
      const mapping = TASKS.get(task)
      if (PRINTS.test(task)) omit('note', 'it only prints')
      else if (task.startsWith('sys.path.')) omit('note', 'it only finds modules')
      else if (!mapping) throw new NotConvertible(`recube has nothing for ${task}`)
      const answer = mapping?.[1](new ScriptCall(task, mapping[0].split(' '), given, conversion), conversion)
      return answer === undefined ? new External(`the answer of ${task}`) : answer
    },
  }
  new Statements(script.replace(/\r\n?/g, '\n'), host).follow()
  files.exportLeftovers()
  return {
    graph: graph.text(name),
    left: graph.left.toSorted((a, b) => a.line - b.line),
    outputs: [...graph.targets.keys()],
  }
}

/** `convert` with a time limit, for slow work that the count of steps does not see, such as parsing. */
export function convertInTime(script: string, name: string, language?: Language): Converted {
  try {
    return runInNewContext('work()', { work: () => convert(script, name, language) }, { timeout: 1000 * MAX_SECONDS })
  } catch (error) {
    const remedy = 'Convert only the lines that lead to its tasks.'
    if (error instanceof RangeError) throw new GraphError(`${name} is nested too deep to be read. ${remedy}`)
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error
    throw new GraphError(`${name} takes over ${MAX_SECONDS} s to follow, which is the limit. ${remedy}`)
  }
}
