// The limits of `ulimit`. When one is reached, some unrelated call fails with an obscure error. This names the real cause.
import { readFileSync } from 'node:fs'

/** The soft limit. Undefined if it is unlimited, or if /proc cannot be read. */
function limitOn(name: string): number | undefined {
  try {
    const [, value] = new RegExp(`^Max ${name} +(\\d+)`, 'm').exec(readFileSync('/proc/self/limits', 'utf8')) ?? []
    return value === undefined ? undefined : Number(value)
  } catch {
    return undefined
  }
}

/** Read at the start, because reading it needs a free file descriptor. */
const MAX_OPEN_FILES = limitOn('open files')
/** With fewer, Node cannot start the compiler, and does not say why. */
const MIN_OPEN_FILES = 32

const NO_FILES = /\bEMFILE\b|too many open files/i
const NO_ADDRESS_SPACE =
  /Cannot allocate (Wasm )?memory|could not allocate memory|Array buffer allocation failed|Failed to reserve virtual memory/

function tooFewFiles(): string {
  const [now, enough] = [MAX_OPEN_FILES ? ` is ${MAX_OPEN_FILES}` : '', Math.max(4096, 4 * (MAX_OPEN_FILES ?? 0))]
  return (
    `recube has reached the limit on open files (ulimit -n${now}). Raise it with ulimit -n ${enough}, ` +
    'or give fewer --threads, since each opens the input for itself. Finished work is kept.'
  )
}

function tooLittleAddressSpace(): string {
  const bytes = limitOn('address space')
  return (
    `The system refused to reserve virtual memory${bytes ? ` (ulimit -v is ${Math.round(bytes / 1024)})` : ''}. ` +
    'recube reserves far more than it uses: some 100 GB, and 22 GB for each thread. Lift the limit with ' +
    "ulimit -v unlimited, or your batch system's vmem, and bound what is used with --memory. Finished work is kept."
  )
}

/** The limit and its remedy, if an error or any of its causes comes from one. */
export function limitBehind(error: unknown): string | undefined {
  const seen = new Set<unknown>()
  for (let next = error; next && !seen.has(next); next = (next as Error).cause) {
    seen.add(next)
    const words = `${(next as NodeJS.ErrnoException).code} ${(next as Error).message}`
    if (NO_FILES.test(words)) return tooFewFiles()
    if (NO_ADDRESS_SPACE.test(words)) return tooLittleAddressSpace()
  }
  return undefined
}

/** Call it before starting another process. */
export function requireOpenFiles(): void {
  if (MAX_OPEN_FILES && MAX_OPEN_FILES < MIN_OPEN_FILES) throw new Error(tooFewFiles())
}
