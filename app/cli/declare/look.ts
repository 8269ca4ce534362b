import type { Command } from 'commander'
import { command } from './common.ts'

const SELECTION = {
  field: 'fields, by id or name',
  spw: 'spectral windows and channels',
  scan: 'scan numbers',
  intent: 'intents, such as *TARGET*',
  antenna: 'antennas and baselines',
  timerange: 'times',
  uvrange: 'baseline lengths',
  observation: 'observation ids',
  array: 'array ids',
  correlation: 'correlations',
}

function withSelection(declared: Command): Command {
  for (const [name, what] of Object.entries(SELECTION)) declared.option(`--${name} <text>`, `take only these ${what}`)
  return declared
}

export function declareLook(program: Command): void {
  withSelection(command(program, 'listobs <vis>', "list a file's scans, fields, spectral windows and antennas"))
    .option('--listfile <file>', 'write the text to this file')
    .option('--overwrite', 'replace a listfile that recube did not write, or that has been edited')
    .action(async (vis, options) => (await import('../commands/listobs.ts')).listobsCommand(vis, options))
  command(program, 'vishead <vis>', "summarise a file, or print its header's keywords")
    .option('--mode <mode>', 'summary (the default), list or get')
    .option('--listitems <keywords>', "the keywords to list, joined by commas, or 'all'")
    .option('--hdkey <keyword>', 'the keyword to get')
    .option('--hdindex <index>', 'which of its values to get, counted from 0')
    .action(async (vis, options) => (await import('../commands/listobs.ts')).visheadCommand(vis, options))
  withSelection(command(program, 'advise <vis>', 'work out cell, imsize and the noise to expect'))
    .option('--tsys <kelvin>', 'the system temperature, for the radiometer equation')
    .option('--width <width>', "a cube's channel: a number of channels, a frequency or a velocity (default: 1)")
    .option('--nsigma <number>', 'the thresholds, in units of the noise (default: 3)')
    .option('--efficiency <number>', "a dish's effective area over its geometric area (default: 0.7)")
    .option('--npol <number>', "the polarizations in the radiometer equation (default: the data's)")
    .option('--diameter <length>', "the dishes' diameter (default: the file's)")
    .option('--datacolumn <column>', 'corrected (the default, if there is one) or data')
    .action(async (vis, options) => (await import('../commands/advise.ts')).adviseCommand(vis, options))
  command(program, 'init <vis>', 'print a first graph for a file')
    .option('--out <file>', 'write it to this file, which must not exist')
    .action(async (vis, options) => (await import('../commands/init.ts')).initCommand(vis, options))
  command(program, 'convert <script>', 'print a graph for a CASA script, without running it')
    .option('--out <file>', 'write it to this file, which must not exist')
    .option('--python', 'write a script for the Python client, as an --out that ends in .py does')
    .action(async (script, options) => (await import('../commands/convert.ts')).convertCommand(script, options))
}
