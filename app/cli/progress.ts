// What is shown on standard error while a run goes on.
import type { MultiBar, SingleBar } from 'cli-progress'
import type { RunEvent } from '../../graph/report/report.ts'

type Progress = Extract<RunEvent, { type: 'progress' }>

export interface Display {
  progress(event: Progress): void
  line(text: string): void
  close(): void
}

/** Work that ends sooner than this is not worth a bar. */
const BAR_DELAY_MILLISECONDS = 150
const LOG_MILLISECONDS = 5000

export function formatSeconds(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 9.995 ? 2 : 0)} s`
  const whole = Math.round(seconds)
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`
}

/** The time left, at the mean rate so far. */
function timeLeft({ done, total }: Progress, start: number): string {
  if (done === 0) return ''
  const seconds = Math.ceil((((performance.now() - start) / 1000) * (total - done)) / done)
  return `${seconds < 60 ? `${seconds} s` : formatSeconds(seconds)} left`
}

/** A line when a piece of work ends, and one every few seconds until then. */
class LogDisplay implements Display {
  readonly #times = new Map<number, { start: number; shown: number }>()

  progress(event: Progress): void {
    const now = performance.now()
    const times = this.#times.get(event.id) ?? { start: now, shown: now }
    this.#times.set(event.id, times)
    const count = `${event.label}: ${event.done}/${event.total}`
    if (event.done === event.total) this.line(`${count} in ${formatSeconds((now - times.start) / 1000)}`)
    else if (now - times.shown >= LOG_MILLISECONDS) {
      times.shown = now
      this.line(`${count}, ${timeLeft(event, times.start)}`)
    }
  }

  line(text: string): void {
    process.stderr.write(`${text}\n`)
  }

  close(): void {}
}

/** A bar for each piece of work under way. Whatever is printed meanwhile goes above the bars. */
class BarDisplay implements Display {
  readonly #work = new Map<number, { event: Progress; start: number; bar?: SingleBar }>()
  readonly #timer = setInterval(() => void this.#draw(), BAR_DELAY_MILLISECONDS).unref()
  readonly #console = { log: console.log, info: console.info, warn: console.warn, error: console.error }
  #bars: MultiBar | undefined

  constructor() {
    for (const [name, print] of Object.entries(this.#console)) {
      console[name as 'log'] = (...values: unknown[]): void => {
        this.#erase()
        print(...values)
      }
    }
  }

  progress(event: Progress): void {
    const work = this.#work.get(event.id) ?? { event, start: performance.now() }
    work.event = event
    this.#work.set(event.id, work)
    if (event.done < event.total) return
    this.#work.delete(event.id)
    if (work.bar) this.#erase()
  }

  async #draw(): Promise<void> {
    if (this.#work.size === 0) return
    const { MultiBar, Presets } = (await import('cli-progress')).default
    const [columns, rows] = [process.stderr.columns || 80, process.stderr.rows || 24]
    for (const work of [...this.#work.values()].slice(0, Math.max(1, rows - 2))) {
      this.#bars ??= new MultiBar(
        {
          format: '{label} {bar} {value}/{total}  {left}',
          barsize: Math.max(5, Math.min(30, columns - 50)),
          clearOnComplete: true,
          // Cut long lines, and leave the terminal's modes alone, so that a killed run has nothing to restore.
          linewrap: true,
          gracefulExit: false,
        },
        Presets.shades_classic,
      )
      const { label, done, total } = work.event
      const words = { label: label.padEnd(22), left: timeLeft(work.event, work.start) }
      work.bar ??= this.#bars.create(total, done, words)
      work.bar.update(done, words)
    }
    this.#bars?.update()
  }

  #erase(): void {
    this.#bars?.stop()
    this.#bars = undefined
    for (const work of this.#work.values()) work.bar = undefined
  }

  line(text: string): void {
    this.#erase()
    process.stderr.write(`${text}\n`)
  }

  close(): void {
    clearInterval(this.#timer)
    this.#erase()
    this.#work.clear()
    Object.assign(console, this.#console)
  }
}

export function openDisplay(): Display {
  return process.stderr.isTTY && process.env.TERM !== 'dumb' ? new BarDisplay() : new LogDisplay()
}

export function show(display: Display, event: RunEvent): void {
  if (event.type === 'progress') display.progress(event)
  if (event.type === 'remark') display.line(`${event.level}: ${event.text}`)
  if (event.type !== 'plane') return
  let peak = -Infinity
  for (let at = 0; at < event.pixels.length; at++) if (event.pixels[at] > peak) peak = event.pixels[at]
  const level = peak === -Infinity ? 'blank' : `peak ${peak.toPrecision(4)} ${event.unit}`
  display.line(`plane ${event.channel}: ${level}, after ${formatSeconds(process.uptime())}`)
}
