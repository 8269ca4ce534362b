import * as Schema from 'effect/Schema'
import { parsed } from '../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../graph/parameters/schemas.ts'
import { headerOf, KEYWORDS, keywordValue, USUAL_KEYWORDS } from '../../src/vis/look/header.ts'
import { listingOf } from '../../src/vis/look/listing.ts'
import { parseIndex } from '../../src/vis/look/parse.ts'
import { oneOrEach, selectedSet } from '../kit/blocks/observed.ts'
import { choice, only, ParameterError, parameter, visTask } from '../kit/index.ts'

const READ_ONLY = 'recube never writes to its input.'

const Index = parsed('a whole number from 0', TextOrNumber, parseIndex)

const parameters = {
  /** `'summary'` (the default) gives what listobs does, `'list'` several keywords, and `'get'` one. */
  mode: parameter(choice(['summary', 'list', 'get'], { put: READ_ONLY }), 'summary'),
  /** The keywords to list, or `[]` for all. Default: CASA's nine. */
  listitems: parameter(Schema.Array(choice(KEYWORDS)).annotate({ description: 'a list of keywords' }), USUAL_KEYWORDS),
  /** The keyword to get. */
  hdkey: parameter(choice([...KEYWORDS, '']), ''),
  /** Which of its values to get, counted from 0. Default: all. */
  hdindex: parameter(Index, ''),
  hdvalue: only([''], READ_ONLY),
}

/** A summary of visibilities, or keywords of their header. For several files it is a list, with one for each. */
export const vishead = visTask({
  name: 'vishead',
  reportRow: 'vishead',
  selection: [],
  parameters,
  describe(places, { mode, listitems, hdkey, hdindex }, { work }): unknown {
    const sets = places.map((place) => selectedSet(work, place, {}))
    if (mode !== 'get' && (hdkey !== '' || hdindex !== undefined)) {
      throw new ParameterError(`vishead: hdkey and hdindex do nothing with mode '${mode}'. Set mode: 'get'.`)
    }
    if (mode !== 'list' && listitems.join() !== USUAL_KEYWORDS.join()) {
      throw new ParameterError(`vishead: listitems does nothing with mode '${mode}'. Set mode: 'list'.`)
    }
    if (mode === 'summary') return oneOrEach(sets.map(listingOf))
    if (mode === 'list') return oneOrEach(sets.map((set) => headerOf(set, listitems.length > 0 ? listitems : KEYWORDS)))
    if (hdkey === '') throw new ParameterError(`vishead: mode 'get' needs hdkey, one of ${KEYWORDS.join(', ')}.`)
    return oneOrEach(sets.map((set) => keywordValue(set, hdkey, hdindex)))
  },
})
