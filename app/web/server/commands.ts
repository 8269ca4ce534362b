// What the page may ask the server to do. A tab sends a command again until it is answered, so each is done only once.
import { ParameterError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { changedFit } from '../graph/fit-channels.ts'
import type { Command, CommandAnswer } from '../protocol.ts'
import type { Change } from './changes.ts'
import type { Session } from './session.ts'

const MAX_REMEMBERED = 1000

export class Commands {
  readonly #session: Session
  /** The refusal of each command, if any, by its id. */
  readonly #done = new Map<string, Promise<string | undefined>>()
  #last: Promise<unknown> = Promise.resolve()

  constructor(session: Session) {
    this.#session = session
  }

  async answer(id: string, command: Command): Promise<CommandAnswer> {
    if (!this.#done.has(id)) {
      const done = this.#last.then(() => this.#carryOut(command)).catch(({ message }: Error) => message)
      this.#last = done
      this.#done.set(id, done)
      for (const old of [...this.#done.keys()].slice(0, -MAX_REMEMBERED)) this.#done.delete(old)
    }
    const refusal = await this.#done.get(id)
    return { refusal, state: this.#session.state }
  }

  #headerWith(id: string, channels: readonly number[]): ImageHeader {
    const { header } = this.#session.images.get(id)
    const count = header.spectral.channels.length
    if (channels.every((at) => at < count)) return header
    throw new ParameterError(`The cube has channels 0 to ${count - 1}, and no channel ${Math.max(...channels)}.`)
  }

  #fit({ clean, id, ...change }: Extract<Command, { type: 'fit' }>): Change | undefined {
    const { state, fitted, images, tuning } = this.#session
    const [name, vis] = [state.cleans.find((one) => one.name === clean)?.fitParam, fitted.get(clean)]
    if (!name || !vis)
      throw new ParameterError("Give uvcontsub a param to change, as in fitspw: param('fitspw', '0:0~80').")
    const { spectral } = this.#headerWith(id, [change.first, change.last])
    return tuning.set(
      name,
      images.reading((work) => changedFit(work, vis, tuning.valueOf(name), spectral, change)),
    )
  }

  #record(change: Change | undefined, isStale = false): void {
    if (!change) return
    this.#session.changes.add(change)
    this.#session.run(isStale)
  }

  /** Gives the reason for any part of the command that was not done. */
  async #carryOut(command: Command): Promise<string | undefined> {
    const session = this.#session
    const { graph, tuning, masks, images, changes } = session
    if (!graph) throw new ParameterError('There is no graph to run. Start recube view with its file.')
    if (command.type === 'run') session.run()
    else if (command.type === 'stop') session.stop()
    else if (command.type === 'set') this.#record(tuning.set(command.name, command.value))
    else if (command.type === 'fit') this.#record(this.#fit(command))
    else if (command.type === 'remove') {
      this.#record(masks.remove(command.file, command.region, images.get(command.cube).header))
    } else if (command.type === 'draw') {
      const { spectral } = this.#headerWith(command.cube, command.shape.channels ?? [])
      this.#record(masks.add(command.file, command.shape, { ...images.get(command.grid).header, spectral }))
    } else if ('change' in command) {
      await changes.take(command.type, command.change).finally(() => session.notify())
      session.run()
    } else {
      if (graph.generated)
        throw new ParameterError('The graph has no file to save to. Copy the values to your program.')
      const { change, refusal } = await tuning.save(graph.path)
      this.#record(change, true)
      return refusal || undefined
    }
    return undefined
  }
}
