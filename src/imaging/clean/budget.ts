// How `niter` is shared out. It counts the whole cube, and planes are cleaned apart, so their cycles are ranked by
// the peak that each starts from, and are taken from the brightest down until `niter` is used up.

export interface CycleCost {
  /** The least of the peaks that the plane's cycles have started from so far, so that it never rises. */
  readonly rank: number
  readonly iterations: number
}

/** Keeps the cycles seen so far, to say which later ones cannot be among those taken. */
export class IterationBudget {
  readonly #niter: number
  #cycles: (CycleCost & { readonly plane: number })[] = []
  #total = 0
  /** No cycle of a lower rank than this will be taken. */
  floor = 0

  constructor(niter: number) {
    this.#niter = niter
  }

  add(plane: number, cycles: readonly CycleCost[]): void {
    for (const cycle of cycles) {
      this.#cycles.push({ ...cycle, plane })
      this.#total += cycle.iterations
    }
    if (this.#total < this.#niter || this.#cycles.length === 0) return
    this.#cycles.sort((a, b) => b.rank - a.rank || a.plane - b.plane)
    while (this.#total - this.#cycles[this.#cycles.length - 1].iterations >= this.#niter) {
      this.#total -= (this.#cycles.pop() as CycleCost).iterations
    }
    this.floor = this.#cycles[this.#cycles.length - 1].rank
  }

  /** How many iterations each plane gets, once every plane has been added. The order of adding makes no difference. */
  shares(planes: number): number[] {
    const shares = new Array<number>(planes).fill(0)
    let left = this.#niter
    for (const { plane, iterations } of this.#cycles) {
      shares[plane] += Math.min(iterations, left)
      left -= Math.min(iterations, left)
    }
    return shares
  }
}
