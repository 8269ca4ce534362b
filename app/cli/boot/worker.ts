// It is built as CommonJS, which spares each thread the start of Node's loader of modules.
import { runBundle } from './load.ts'

runBundle('worker.bundle.js')
