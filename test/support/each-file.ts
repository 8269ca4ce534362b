// Runs before each test file.
import { afterAll, expect } from 'vitest'
import { doChores } from './after-file.ts'

/** These test what is lost, found or read again, which a value left in a thread by an earlier run could hide. */
const NEEDS_FRESH_THREADS = /test[/\\](cache|graph|nodes[/\\]pipeline|app[/\\]inspect)[/\\]/

/** These change the packages, the variables or the code that a command looks at once. */
const NEEDS_FRESH_COMMANDS = /test[/\\]app[/\\]cli[/\\]/

const { testPath } = expect.getState()
process.env.TEST_KEEPS_MODULES = NEEDS_FRESH_THREADS.test(testPath) ? '' : '1'
process.env.TEST_NEEDS_FRESH_COMMANDS = NEEDS_FRESH_COMMANDS.test(testPath) ? '1' : ''
afterAll(doChores)
