#!/usr/bin/env node
import { fail } from '../exit.ts'
import { mainBundle } from './load.ts'

await mainBundle()
  .then(({ command }) => command())
  .catch(fail)
