// A download takes two requests: one writes the file, and can be refused in words, and the browser's own fetches it.
import { execFile } from 'node:child_process'
import { createReadStream, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs'
import type { ServerResponse } from 'node:http'
import { basename, dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { promisify } from 'node:util'
import { RunError } from '../../../graph/core/errors.ts'
import { packageFile } from '../../../src/package-file.ts'

/** A file that is not fetched within this time is deleted. */
const WAIT_MILLISECONDS = 60_000

export class Downloads {
  /** The files that wait, by their tickets. */
  readonly #files = new Map<string, string>()

  /** Gives a ticket. Another process writes the file, in the cache's scratch folder, so that the page stays quick. */
  async prepare(cache: string, hash: string, name: string, signal: AbortSignal): Promise<string> {
    mkdirSync(join(cache, 'scratch'), { recursive: true })
    const [ticket, folder] = [crypto.randomUUID(), mkdtempSync(join(cache, 'scratch', 'download-'))]
    const file = join(folder, name.replace(/[^\w.+-]+/g, '_'))
    this.#files.set(ticket, file)
    const words = [packageFile('dist', 'cli.js'), 'cache', 'get', hash, file, '--cache', cache]
    await promisify(execFile)(process.execPath, words, { signal }).catch(({ stderr, message }) => {
      this.#discard(ticket)
      throw new RunError(String(stderr || message).replace(/^error: /, ''))
    })
    setTimeout(() => this.#discard(ticket), WAIT_MILLISECONDS).unref()
    return ticket
  }

  async send(ticket: string, response: ServerResponse): Promise<void> {
    const file = this.#files.get(ticket)
    if (!file) throw new RunError('That download has lapsed. Ask for it again.')
    response.writeHead(200, {
      'Content-Type': 'application/octet-stream',
      'Content-Length': statSync(file).size,
      'Content-Disposition': `attachment; filename="${basename(file)}"`,
    })
    await pipeline(createReadStream(file), response).finally(() => this.#discard(ticket))
  }

  #discard(ticket: string): void {
    const file = this.#files.get(ticket)
    this.#files.delete(ticket)
    if (file) rmSync(dirname(file), { recursive: true, force: true })
  }

  close(): void {
    for (const ticket of this.#files.keys()) this.#discard(ticket)
  }
}
