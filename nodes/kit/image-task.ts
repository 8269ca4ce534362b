// A task that takes one image. It is two tasks to the engine: `NAME.choose` cuts out the chosen pixels, as views, and
// `NAME` works on those. So a change to pixels that were not chosen recomputes nothing.

import type { Handle, Lazy, Resolved } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Context, Eventually } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded, Parameters, Written } from '../../graph/parameters/parameters.ts'
import { publicTask, type TaskEntry } from '../../graph/registry.ts'
import { type ChoiceDescription, wholeChoice } from '../../src/image/choice.ts'
import type { Geometry, ImageMetadata } from '../../src/image/header.ts'
import { forChannels } from '../image/read-image.ts'
import { type ChoiceName, type Chosen, chooser } from './planes/choice.ts'
import type { Image, ImageDescription } from './planes/image.ts'
import { checkImageParameters, imageParametersIn, planeForPlane } from './planes/image-parameter.ts'
import { declaredImage, hasImageHeader, requireImage } from './planes/input.ts'
import { forecastPlanes, requirePlanes } from './planes/memory.ts'
import { choiceParameters } from './planes/parameters.ts'
import { type TaskImage, taskImage } from './planes/task-image.ts'

type WithChoice<Table, Choice extends ChoiceName> = Table & Pick<typeof choiceParameters, Choice>

/**
 * Gives a further input from the call as it was written. `choose` declares another choice of pixels from the image.
 * `image` may lack the planes outside `chans`, which `given` has.
 */
type InputOf<Options> = (
  image: Lazy<Image>,
  options: Options,
  choose: (options: object) => Handle<Chosen>,
  given: Lazy<Image>,
) => unknown

type FurtherInputs<Options> = Readonly<Record<string, InputOf<Options>>>

/** The decoded parameters, and the values of the further inputs. */
type SettingsOf<Table extends Parameters, More extends FurtherInputs<never>> = Omit<Decoded<Table>, keyof More> & {
  readonly [Name in keyof More]: Resolved<ReturnType<More[Name]>>
}

type WithoutPixels<Values> = {
  readonly [Name in keyof Values]: Values[Name] extends Image ? ImageDescription : Values[Name]
}

export interface ImageTaskDefinition<
  Table extends Parameters,
  Choice extends ChoiceName,
  More extends FurtherInputs<never>,
  Described,
  Output,
> {
  readonly name: string
  /** Raise it whenever the output for some input changes. */
  readonly version?: number
  /** Its own, each with a doc comment. */
  readonly parameters: Table
  /** Which of `box`, `region`, `chans`, `stokes`, `mask` and `stretch` it takes. By default, all. */
  readonly chooses?: readonly Choice[]
  /** Those of its own parameters that have no effect on its output. */
  readonly ignores?: readonly (keyof Table)[]
  /** Further inputs, whose values join the settings. One that has a parameter's name takes the place of that. */
  readonly inputs?: More & FurtherInputs<Written<WithChoice<Table, Choice>>>
  /** Such as 'the smoothed image', for the message to a user who gives CASA's `outfile` or `overwrite`. */
  readonly returns?: string
  /** Why other names that a user may well try are not parameters. */
  readonly refused?: Readonly<Record<string, string>>
  /** Parameters with which the tests pin its results to its versions. */
  readonly example?: object
  /** The bytes that a worker needs for chosen planes of this size. If they do not fit, the graph is refused before any work. */
  memory?(geometry: Geometry, settings: Partial<Decoded<Table>>): number
  /**
   * Runs before any heavy work, and sees only headers. It throws if the call cannot work. If the output is an image, it
   * gives `{ header }`, with anything else that `run` wants. Without it, the output is an image with the header of the
   * chosen pixels, so a task that gives anything else needs at least `describe: () => undefined`.
   */
  describe?(
    image: ChoiceDescription & ImageMetadata,
    settings: WithoutPixels<SettingsOf<Table, More>>,
    context: Context,
  ): Described
  run(image: TaskImage, settings: SettingsOf<Table, More>, context: Context, described: Described): Eventually<Output>
}

/** An output can be other than an image only if the task has a `describe`. */
type OutputFor<Described> = unknown extends Described ? Image : unknown

export interface ImageTaskParts<Table extends Parameters, Output> {
  /** For `publicTask`. */
  readonly entry: TaskEntry
  /** The input of `task`: the chosen pixels alone, or else an object of those and the further inputs. */
  inputOf(image: Lazy<Image>, options?: Written<Table>): object
  /** `parts` are further handles to hang from the one that it returns. */
  task<Parts extends object = object>(input: object, options?: Written<Table>, parts?: Parts): Handle<Output> & Parts
}

/** Defines and registers a task, and gives the function that a graph calls. */
export function imageTask<
  Table extends Parameters,
  Described,
  Output extends OutputFor<Described>,
  Choice extends ChoiceName = ChoiceName,
  More extends FurtherInputs<never> = Record<never, never>,
>(
  definition: ImageTaskDefinition<Table, Choice, More, Described, Output>,
): (image: Lazy<Image>, options?: Written<WithChoice<Table, Choice>>) => Handle<Output> {
  const { entry, inputOf, task } = imageTaskParts(definition)
  return publicTask(entry, (image, options) => task(inputOf(image, options), options))
}

/** What the registry lists of an image task: its own parameters, and then those that choose pixels. */
export function imageEntry<Table extends Parameters, Choice extends ChoiceName = ChoiceName>(
  definition: Pick<
    ImageTaskDefinition<Table, Choice, never, never, never>,
    'name' | 'parameters' | 'chooses' | 'returns' | 'refused' | 'example'
  >,
): Omit<TaskEntry, 'parameters'> & { readonly parameters: WithChoice<Table, Choice> } {
  const { name, parameters, chooses, returns, refused, example } = definition
  const choosing = Object.entries(choiceParameters).filter(([key]) => chooses?.includes(key as Choice) ?? true)
  const noFile = returns && `It returns ${returns}: pass that to exportfits.`
  return {
    name: name.split('.')[0],
    inputs: ['image'],
    example,
    parameters: { ...parameters, ...Object.fromEntries(choosing) } as WithChoice<Table, Choice>,
    refused: {
      imagename: 'Pass the image as the first argument.',
      ...(noFile && { outfile: noFile, overwrite: noFile }),
      ...refused,
    },
  }
}

/**
 * For a task whose public function does more than `imageTask`'s, such as one with several results. Those share the
 * `entry` of the first.
 */
export function imageTaskParts<
  Table extends Parameters,
  Described,
  Output extends OutputFor<Described>,
  Choice extends ChoiceName = ChoiceName,
  More extends FurtherInputs<never> = Record<never, never>,
>(
  definition: ImageTaskDefinition<Table, Choice, More, Described, Output>,
  entry: TaskEntry = imageEntry(definition),
): ImageTaskParts<WithChoice<Table, Choice>, Output> {
  const { name, version, parameters, chooses, ignores = [], memory, describe, run } = definition
  const choose = chooses?.length === 0 ? undefined : chooser(entry, chooses)
  const images = imageParametersIn(parameters)
  // An image parameter is an input, so that its grid is checked from its description, before its pixels are computed.
  const inputs: FurtherInputs<Record<string, unknown>> = { ...(definition.inputs as object) }
  for (const key of images.keys()) Object.assign(inputs, { [key]: imageInput(key) })
  const isReplacing = Object.keys(inputs).some((key) => key in parameters)
  const reads = Object.keys(parameters).filter((key) => !(key in inputs) && !ignores.includes(key))
  if (images.size > 0 && 'stretch' in entry.parameters) reads.push('stretch')
  /** What the image is called among the further inputs. If there are none, it is the whole input. */
  const imageKey = Object.keys(inputs).length === 0 ? undefined : choose ? 'chosen' : 'image'

  /** Checks all that the headers can show. Until `run`, the images have no planes. */
  function prepare(input: object, decoded: object, context: Context) {
    const { [imageKey ?? 'image']: given, ...more } = (imageKey ? input : { image: input }) as Record<string, Chosen>
    requireImage(entry.name, given)
    const chosen = choose ? given : { ...given, ...wholeChoice(given.header) }
    const settings: Record<string, unknown> = { ...decoded, ...more }
    checkImageParameters(entry.name, images, settings, chosen.whole)
    const described = describe ? describe(chosen, settings as never, context) : { header: chosen.header }
    const { geometry } = chosen.header
    if (memory) requirePlanes(context, entry.name, geometry, memory(geometry, settings as never))
    return { chosen, settings, described }
  }

  const declare = defineTask<object, Parameters, Output>({
    name,
    label: name === entry.name ? undefined : name,
    version,
    parameters: entry.parameters,
    refused: entry.refused,
    reads,
    forecast:
      memory &&
      ((known, forecaster) => forecastPlanes(forecaster, entry.name, (geometry) => memory(geometry, known as never))),
    describe: (input: object, decoded, context) => prepare(input, decoded, context).described,
    run(input, decoded, context) {
      const { chosen, settings, described } = prepare(input, decoded, context)
      for (const key of images.keys()) settings[key] = planeForPlane(settings[key] as Image, chosen)
      const { header } = hasImageHeader(described) ? described : chosen
      return run(taskImage(entry.name, chosen, header, context), settings as never, context, described as Described)
    },
  })

  /** The options without those that have become inputs. */
  function settingsOf(options: unknown): Written<Parameters> {
    if (!isReplacing) return options as Written<Parameters>
    return Object.fromEntries(isRecord(options) ? Object.entries(options).filter(([key]) => !(key in inputs)) : [])
  }
  function inputOf(given: Lazy<Image>, options: unknown): object {
    const image = (chooses?.includes('chans' as Choice) ?? true) ? forChannels(given, options) : given
    const chosenBy = (choice: unknown) =>
      (choose?.(image, settingsOf(choice)) ?? declaredImage(image)) as Handle<Chosen>
    if (!imageKey) return chosenBy(options)
    const more = Object.entries(inputs).map(([key, input]) => [key, input(image, Object(options), chosenBy, given)])
    return { [imageKey]: chosenBy(options), ...Object.fromEntries(more) }
  }
  return { entry, inputOf, task: (input, options, parts) => declare(input, settingsOf(options), parts) }
}

function imageInput(key: string): InputOf<Record<string, unknown>> {
  return (_, options) => (options[key] ? declaredImage(options[key]) : null)
}
