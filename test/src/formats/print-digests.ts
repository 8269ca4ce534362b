// conformance/reading.py runs this as: print-digests table|vis PATH
import { openTable } from '../../../src/formats/casacore/open.ts'
import { digestTable, digestVis } from './digest.ts'

const [kind, path] = process.argv.slice(2)
console.log(JSON.stringify(kind === 'table' ? digestTable(openTable(path)) : digestVis(path)))
