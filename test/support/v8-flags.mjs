/**
 * For the processes that run one test or command after another. By default V8 spends a quarter of their time on
 * optimising code that soon ends, and its collector's helper threads take cores that other tests could use.
 */
export const V8_FLAGS = process.versions.node.startsWith('20.')
  ? [
      ...['--no-turbo-inlining', '--interrupt-budget=600000', '--no-flush-bytecode'],
      ...['--single-threaded-gc', '--min-semi-space-size=16'],
    ]
  : []
