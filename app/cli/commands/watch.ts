// `recube run --watch`. Each run is a process of its own: Node never unloads a module, a graph may leave timers or
// loop for ever, and between runs nothing then holds the cache.
import { fork } from 'node:child_process'
import { existsSync, realpathSync } from 'node:fs'
import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { GraphError } from '../../../graph/core/errors.ts'
import { packageFile } from '../../../src/package-file.ts'
import { compileGraph } from '../compile-graph.ts'
import { exit, Interrupted } from '../exit.ts'
import { type RunCommandOptions, runOptions, sweepOptions } from '../options.ts'
import { shownPath } from '../source-text.ts'
import { Sources } from '../sources.ts'

const POLL_MILLISECONDS = 100
/** Saves that are closer together than this make one run. */
const QUIET_MILLISECONDS = 150
/** A run that has not stopped by now is in a loop of the user's. The cache is whole at every moment. */
const KILL_MILLISECONDS = 4000

interface Running {
  /** The real paths of the files that it has exported. */
  readonly outputs: ReadonlySet<string>
  /** Gives whether there was still a run to stop. */
  stop(): Promise<boolean>
}

const say = (text: string): void => void process.stderr.write(`${text}\n`)
const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path)

/** Every option but --watch itself is passed on. */
function wordsOf(file: string, given: RunCommandOptions): string[] {
  const options = Object.entries(given).flatMap(([name, values]) => {
    const option = `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`
    return name === 'watch' ? [] : [values].flat().map((value) => (value === true ? option : `${option}=${value}`))
  })
  return ['run', ...options, '--', file]
}

function start(file: string, given: RunCommandOptions): Running {
  const child = fork(packageFile('dist', 'cli.js'), wordsOf(file, given), {
    env: { ...process.env, RECUBE_WATCHED: '1' },
    stdio: ['ignore', given.json ? 'pipe' : 'inherit', 'inherit', 'ipc'],
    // Ctrl-C then reaches it once, from here. A second signal would cut short its tidying up.
    detached: process.platform !== 'win32',
  })
  const outputs = new Set<string>()
  let [json, isWanted, isOver] = ['', true, false]
  child.on('message', (path) => outputs.add(real(String(path))))
  child.on('error', (error) => say(`error: The run could not be started: ${error.message}`))
  child.stdout?.setEncoding('utf8').on('data', (text: string) => {
    json += text
  })
  const ended = new Promise<void>((done) =>
    child.once('close', (_, signal) => {
      isOver = true
      if (isWanted) {
        if (signal) say(`error: The run was ended by ${signal}.`)
        if (json) process.stdout.write(`${json.replace(/\n\s*/g, '')}\n`)
        say(`Watching ${file} and the files that it imports. Ctrl-C ends.`)
      }
      done()
    }),
  )
  const stop = async (): Promise<boolean> => {
    if (isOver) return false
    isWanted = false
    child.kill('SIGINT')
    const timer = setTimeout(() => child.kill('SIGKILL'), KILL_MILLISECONDS)
    await ended
    clearTimeout(timer)
    return true
  }
  return { outputs, stop }
}

/** Waits for a save and for the end of its burst, and gives the files. It gives none if the watch is ended first. */
async function nextSave(sources: Sources, { outputs }: Running, signal: AbortSignal): Promise<string[]> {
  const saved = new Set<string>()
  while (!signal.aborted) {
    await sleep(saved.size > 0 ? QUIET_MILLISECONDS : POLL_MILLISECONDS)
    const changed = sources.takeChanged()
    for (const path of changed) saved.add(real(path))
    for (const path of outputs) saved.delete(path)
    if (changed.length === 0 && saved.size > 0) return [...saved]
  }
  return []
}

export async function watchCommand(file: string, given: RunCommandOptions): Promise<void> {
  // The options are checked first, since no edit of the graph could mend a mistake in them.
  runOptions(resolve(file), given)
  sweepOptions(given)
  if (!existsSync(file)) throw new GraphError(`The graph file ${file} does not exist.`)

  const end = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => end.abort(new Interrupted(signal)))
  // The run has no terminal, so it would not hear of this one's closing.
  process.on('SIGHUP', () => end.abort(new Interrupted('SIGTERM')))
  while (!end.signal.aborted) {
    const sources = new Sources()
    // This only finds the files. The run tells of any mistake in them.
    await compileGraph(file, (path) => sources.add(path)).catch(() => {})
    if (end.signal.aborted) break
    const running = start(file, given)
    const saved = await nextSave(sources, running, end.signal)
    const wasRunning = await running.stop()
    if (wasRunning) say('Stopped the run. Finished work is kept.')
    if (saved.length > 0) say(`\n${saved.map(shownPath).join(', ')} changed.`)
  }
  exit((end.signal.reason as Interrupted).status)
}
