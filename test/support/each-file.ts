// Runs before each test file.
import { afterAll } from 'vitest'
import { doChores } from './after-file.ts'

afterAll(doChores)
