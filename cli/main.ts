#!/usr/bin/env node
// Declares the subcommands. Each one's code is in commands/, and is loaded only when it is called.
import { readFileSync } from 'node:fs'
import { Command, CommanderError } from 'commander'
import { GraphError } from '../graph/errors.ts'
import { packageFile } from '../src/package-file.ts'
import { exit, fail } from './exit.ts'

const { version, description } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'))

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

const program = new Command('recube')
  .description(`${description}.`)
  .version(version, '-V, --version', 'print the version')
  .helpOption('-h, --help', 'print this help')
  .helpCommand('help [command]', "print a command's help")
  .configureOutput({ outputError: () => {} })
  .exitOverride()

program
  .command('run')
  .description("compute a graph file's targets, reusing what the cache holds")
  .argument('<file>', 'a TypeScript or JavaScript file whose default export lists the targets')
  .option('--set <name=value>', "change one of the graph's params; may be repeated", collect)
  .option('--cache <folder>', 'the cache (default: $RECUBE_CACHE, else .recube beside the file)')
  .option('--threads <count>', 'worker threads (default: one for each core)')
  .option('--memory <size>', "the memory budget, such as 4GB (default: half of the machine's)")
  .option('--json', 'print one JSON object on standard output, and all else on standard error')
  .addHelpText(
    'after',
    '\nExample:\n  recube run co.ts --set threshold=10mJy\n\n' +
      'Exit status: 0 done, 1 the run failed, 2 the call or the graph is wrong, 130 stopped by Ctrl-C.',
  )
  .action(async (file, options) => (await import('./commands/run.ts')).runCommand(file, options))

function usageError({ code, message }: CommanderError): GraphError {
  if (code === 'commander.help') return new GraphError('Give a command, such as: recube run co.ts')
  const [problem, hint] = message.replace(/^error: /, '').split('\n')
  const remedy = hint?.replace(/^\((.*)\)$/, '$1') ?? 'See recube help run.'
  return new GraphError(`${problem.replace(/\.?$/, '.')} ${remedy}`)
}

program.parseAsync().then(
  () => exit(0),
  (error: unknown) => {
    if (!(error instanceof CommanderError)) return fail(error)
    return error.exitCode === 0 ? exit(0) : fail(usageError(error))
  },
)
