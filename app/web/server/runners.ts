// The processes that run the graph: one at work, and between runs, one that waits.
import { type ChildProcess, fork } from 'node:child_process'
import { packageFile } from '../../../src/package-file.ts'
import type { Order, Tidings } from './messages.ts'

/** A runner that has not stopped by now is in a loop of the user's. The cache is whole at every moment. */
const KILL_MILLISECONDS = 4000

export class Runners {
  readonly #graph: string
  readonly #hear: (tidings: Tidings) => void
  readonly #alive = new Set<ChildProcess>()
  #spare?: ChildProcess
  #current?: ChildProcess
  /** What each has compiled, and what the last run had. A save between two processes' watches shows as a difference. */
  readonly #hashes = new WeakMap<ChildProcess, string>()
  #lastHash?: string
  #isClosed = false

  /** @param hear Is told nothing by a run that has been overtaken. */
  constructor(graph: string, hear: (tidings: Tidings) => void) {
    this.#graph = graph
    this.#hear = hear
  }

  #fork(): ChildProcess {
    const child = fork(packageFile('dist', 'view-run.js'), [this.#graph], {
      serialization: 'advanced',
      stdio: ['ignore', 2, 2, 'ipc'],
      detached: process.platform !== 'win32',
    })
    this.#alive.add(child)
    const hear = (tidings: Tidings): void => {
      if (tidings.type === 'compiled') {
        this.#hashes.set(child, tidings.hash)
        if (child === this.#spare && this.#lastHash && tidings.hash !== this.#lastHash) hear({ type: 'stale' })
        return
      }
      if (child !== this.#current && !(child === this.#spare && tidings.type === 'stale')) return
      if (tidings.type === 'done' || tidings.type === 'failed') {
        this.#current = undefined
        this.#lastHash = this.#hashes.get(child)
        if (!this.#isClosed) this.#spare = this.#fork()
      }
      this.#hear(tidings)
    }
    child.on('message', hear)
    child.on('error', ({ message }) => hear({ type: 'failed', message: `The run could not be started: ${message}` }))
    child.on('close', (status, signal) => {
      this.#alive.delete(child)
      if (child === this.#spare) this.#spare = undefined
      hear({
        type: 'failed',
        message: `The run ended early, with ${signal ?? `status ${status}`}. Finished work is kept.`,
      })
    })
    return child
  }

  #stop(child: ChildProcess): Promise<void> {
    const timer = setTimeout(() => child.kill('SIGKILL'), KILL_MILLISECONDS)
    child.kill('SIGINT')
    return new Promise((stopped) => child.once('close', () => stopped(clearTimeout(timer))))
  }

  /** Drops the run that is under way. With `isStale`, the waiting process has compiled an older file, and goes too. */
  start(order: Order, isStale = false): void {
    if (this.#isClosed) return
    const dropped = [this.#current, isStale ? this.#spare : undefined]
    this.#current = (isStale ? undefined : this.#spare) ?? this.#fork()
    this.#spare = undefined
    for (const child of dropped) if (child) void this.#stop(child)
    this.#current.send(order)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#current = undefined
    await Promise.all([...this.#alive].map((child) => this.#stop(child)))
  }
}
