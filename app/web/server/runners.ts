// Manages the child processes that run the graph. One does the current run, and a spare waits for the next with the graph
// already compiled. The spare starts once the run has a picture to show, so that it does not delay that.
import { type ChildProcess, fork } from 'node:child_process'
import { packageFile } from '../../../src/package-file.ts'
import type { Sight } from '../protocol.ts'
import type { RunnerMessage, RunRequest } from './messages.ts'

/**
 * A runner that takes longer than this to stop is stuck in the user's code, and is killed. That cannot damage the
 * cache.
 */
const KILL_MILLISECONDS = 4000
/** Time for the page to draw the first plane. */
const SPARE_MILLISECONDS = 300

export class Runners {
  readonly #graph: string
  readonly #onMessage: (message: RunnerMessage) => void
  readonly #alive = new Set<ChildProcess>()
  #spare?: ChildProcess
  #current?: ChildProcess
  /**
   * The hash of the code that each process compiled. If the spare's differs from the last run's, the file was saved
   * while no process was watching it.
   */
  readonly #hashes = new WeakMap<ChildProcess, string>()
  #lastHash?: string
  #isClosed = false

  /** @param onMessage Receives the current run's messages, and none from a run that has been replaced. */
  constructor(graph: string, onMessage: (message: RunnerMessage) => void) {
    this.#graph = graph
    this.#onMessage = onMessage
  }

  #fork(): ChildProcess {
    const child = fork(packageFile('dist', 'view-run.js'), [this.#graph], {
      serialization: 'advanced',
      stdio: ['ignore', 2, 2, 'ipc'],
      detached: process.platform !== 'win32',
    })
    this.#alive.add(child)
    const onMessage = (message: RunnerMessage): void => {
      if (message.type === 'compiled') {
        this.#hashes.set(child, message.hash)
        if (child === this.#current) this.#lastHash = message.hash
        if (child === this.#spare && this.#lastHash && message.hash !== this.#lastHash) onMessage({ type: 'stale' })
        return
      }
      if (child !== this.#current && !(child === this.#spare && message.type === 'stale')) return
      if (message.type === 'done' || message.type === 'failed') this.#current = undefined
      if (!this.#current) this.#forkSpare()
      else if (message.type === 'plane') setTimeout(() => this.#forkSpare(), SPARE_MILLISECONDS).unref()
      this.#onMessage(message)
    }
    child.on('message', onMessage)
    child.on('error', ({ message }) =>
      onMessage({ type: 'failed', message: `The run could not be started: ${message}` }),
    )
    child.on('close', (status, signal) => {
      this.#alive.delete(child)
      if (child === this.#spare) this.#spare = undefined
      onMessage({
        type: 'failed',
        message: `The run ended early, with ${signal ?? `status ${status}`}. Finished work is kept.`,
      })
    })
    return child
  }

  #forkSpare(): void {
    if (!this.#isClosed) this.#spare ??= this.#fork()
  }

  #stop(child: ChildProcess): Promise<void> {
    const timer = setTimeout(() => child.kill('SIGKILL'), KILL_MILLISECONDS)
    child.kill('SIGINT')
    return new Promise((stopped) => child.once('close', () => stopped(clearTimeout(timer))))
  }

  /**
   * Stops any current run, and starts a new one. If `isStale`, the spare compiled an older file, and is stopped too.
   */
  start(request: RunRequest, isStale = false): void {
    if (this.#isClosed) return
    const dropped = [this.#current, isStale ? this.#spare : undefined]
    this.#current = (isStale ? undefined : this.#spare) ?? this.#fork()
    this.#spare = undefined
    for (const child of dropped) if (child) void this.#stop(child)
    this.#lastHash = this.#hashes.get(this.#current)
    this.#current.send(request)
  }

  look(sight: Sight): void {
    // The run may have just ended, which is no fault.
    this.#current?.send({ type: 'look', sight }, () => {})
  }

  /** Stops the current run. Its finished work is kept. */
  stop(): void {
    if (this.#current) void this.#stop(this.#current)
    this.#current = undefined
    this.#forkSpare()
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#current = undefined
    await Promise.all([...this.#alive].map((child) => this.#stop(child)))
  }
}
