// How well findContinuum tells free channels from lines, on seeded cubes whose lines are known.
import { KINDS, score, simulateSky } from '../test/src/image/lines/skies.ts'
import { atLeast, atMost, note } from './table.ts'

/** The finder's constants were chosen on seeds below 100. */
const FIRST_SEED = 1000
const SEEDS = 10

export async function lines(): Promise<void> {
  const seeds = Array.from({ length: SEEDS }, (_, index) => FIRST_SEED + index)
  for (const kind of KINDS) {
    const scores = seeds.map((seed) => score(simulateSky(kind, seed)))
    const met = scores.filter(({ leaked, kept, isBright }) => leaked < (isBright ? 0.01 : 0.05) && kept >= 0.8)
    note(`${kind}: ${met.length} of ${SEEDS} cubes meet both targets. The worst:`)
    for (const isBright of kind === 'absent' ? [] : [false, true]) {
      const leaks = scores.filter((one) => one.isBright === isBright).map(({ leaked }) => 100 * leaked)
      const what = `% of the flux of ${kind} lines ${isBright ? 'over' : 'under'} 20 sigma is in free channels`
      if (leaks.length > 0) atMost(what, Math.max(...leaks), isBright ? 1 : 5)
    }
    atLeast(`% of the channels without ${kind} lines are kept`, 100 * Math.min(...scores.map(({ kept }) => kept)), 80)
  }
  const filled = seeds.filter((seed) => score(simulateSky('filled', seed, 128)).free.length > 0)
  atMost(`of ${SEEDS} windows that are full of lines are given free channels`, filled.length, 0)
}
