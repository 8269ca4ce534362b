import { mainBundle } from './load.ts'

await (await mainBundle()).viewRun()
