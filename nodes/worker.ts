// What each worker thread runs. Importing the tasks makes their stages known, and the build shakes out the rest.
import { serve } from '../graph/threads/serve.ts'
import { joinTeam, newHelper } from '../src/kernels/divide.ts'
import './index.ts'

/** These are for a host that keeps the thread after the run. It closes the store itself, and may then serve another. */
export const serveRun = (): ReturnType<typeof serve> => serve({ joinTeam, newHelper })
export const store = serveRun()
