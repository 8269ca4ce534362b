// How the command ends: one message, one exit status, and with --json one object.
import { inspect } from 'node:util'
import { bigintAsText } from '../../graph/report/json.ts'
import { limitBehind } from '../../system/limits.ts'

/** Ctrl-C, or a request to terminate. */
export class Interrupted extends Error {
  readonly _tag = 'Interrupted'
  readonly status: number

  constructor(signal: 'SIGINT' | 'SIGTERM') {
    super('Stopped. Finished work is kept; run again to go on.')
    this.status = signal === 'SIGINT' ? 130 : 143
  }
}

/** Read here, and not by the parser, because a call that the parser refuses must answer in JSON too. */
const wantsJson = (): boolean => process.argv.includes('--json')
let writeOutput = process.stdout.write.bind(process.stdout)
let isEnding = false

/** Takes hold of standard output, before a command or its graph can change it. */
export function begin(): void {
  writeOutput = process.stdout.write.bind(process.stdout)
  isEnding = false
  // A reader that has gone, as in `recube run co.ts | head`, is no reason to abandon the run.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
}

/** Sends whatever else is printed, such as a graph's console.log, to standard error. */
export function reserveOutputForJson(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr)
}

export function printJson(value: object): void {
  writeOutput(`${JSON.stringify(value, bigintAsText, 2)}\n`)
}

/** Prints a subcommand's result: as JSON, or else as the lines that `describe` gives. */
export function answer<Result extends object>(
  { json }: { readonly json?: boolean },
  result: Result,
  describe: (result: Result) => string[],
): void {
  if (json) printJson({ ok: true, ...result })
  else writeOutput(`${describe(result).join('\n')}\n`)
}

/** Ends the process once its output has been taken, whatever timers a graph has left. The first status stands. */
export function exit(status: number): void {
  if (isEnding) return
  isEnding = true
  writeOutput('', () => process.stderr.write('', () => process.exit(status)))
}

const messageOf = (error: unknown): string =>
  limitBehind(error) ?? (Object(error) as Partial<Error>).message ?? String(error)

/** @param report What was done before the failure, for --json. */
export function fail(error: unknown, report: object = { stages: {} }): void {
  if (isEnding) return
  const [{ _tag: type = 'RunError' }, message] = [Object(error) as { _tag?: string }, messageOf(error)]
  const status = error instanceof Interrupted ? error.status : type === 'GraphError' ? 2 : 1
  process.stderr.write(error instanceof Interrupted ? `${message}\n` : `error: ${message}\n`)
  if (process.env.RECUBE_DEBUG === '1') process.stderr.write(`${inspect(error, { depth: 6 })}\n`)
  if (wantsJson()) printJson({ ok: false, error: { type, message, status }, ...report })
  exit(status)
}
