// Runs before each test file.
import { afterAll, expect } from 'vitest'
import { doChores } from './after-file.ts'

/** These test what is lost, found or read again, which a value left in a thread by an earlier run could hide. */
const NEEDS_FRESH_THREADS = /test[/\\](cache|graph|nodes[/\\]pipeline|app[/\\]inspect)[/\\]/

process.env.TEST_KEEPS_MODULES = NEEDS_FRESH_THREADS.test(expect.getState().testPath) ? '' : '1'
afterAll(doChores)
