import { Command, CommanderError } from 'commander'
import { onRelocation } from '../../cache/local/location.ts'
import { withoutPasswords } from '../../graph/cluster/address.ts'
import { GraphError } from '../../graph/core/errors.ts'
import { packageFacts } from '../../src/package-file.ts'
import { declareEngine } from './declare/engine.ts'
import { declareExplain } from './declare/explain.ts'
import { declareImfit } from './declare/imfit.ts'
import { declareImhead } from './declare/imhead.ts'
import { declareImstat } from './declare/imstat.ts'
import { declareInspect } from './declare/inspect.ts'
import { declareLook } from './declare/look.ts'
import { declareRun } from './declare/run.ts'
import { declareShow } from './declare/show.ts'
import { declareUpkeep } from './declare/upkeep.ts'
import { declareVerify } from './declare/verify.ts'
import { declareWorker } from './declare/worker.ts'
import { begin, exit, fail } from './exit.ts'

function declareProgram(): Command {
  const { version, description } = packageFacts()

  const program = new Command('recube')
    .description(`${description}.`)
    .version(version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', "print a command's help")
    .configureOutput({ outputError: () => {} })
    .exitOverride()

  declareRun(program)
  declareExplain(program)
  declareShow(program)
  declareLook(program)
  declareImhead(program)
  declareImstat(program)
  declareImfit(program)
  declareWorker(program)
  declareEngine(program)
  const cache = program.command('cache').description('look inside the cache, check it, and keep it small')
  declareInspect(program, cache)
  declareUpkeep(cache)
  declareVerify(cache)

  // Says so if the cache was moved off a network disk. A run has that among its own notes.
  program.hook('preAction', (_, command) => {
    if (command.name() !== 'run') onRelocation((note) => process.stderr.write(`note: ${note}\n`))
  })
  return program
}

function usageError({ code, message }: CommanderError): GraphError {
  if (code === 'commander.help') return new GraphError('Give a command, such as: recube run co.ts')
  const [problem, hint] = withoutPasswords(message)
    .replace(/^error: /, '')
    .split('\n')
  const remedy = hint?.replace(/^\((.*)\)$/, '$1') ?? 'See recube --help.'
  return new GraphError(`${problem.replace(/\.?$/, '.')} ${remedy}`)
}

/** Runs the command that the process was given, and ends the process. */
export function main(): void {
  begin()
  declareProgram()
    .parseAsync()
    .then(
      () => exit(0),
      (error: unknown) => {
        if (!(error instanceof CommanderError)) return fail(error)
        return error.exitCode === 0 ? exit(0) : fail(usageError(error))
      },
    )
}
