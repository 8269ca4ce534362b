// What each worker thread runs. Importing the tasks makes their stages known, and the build shakes out the rest.
import { serve } from '../graph/threads/serve.ts'
import { joinTeam, newHelper } from '../src/kernels/divide.ts'
import './index.ts'

/** For a host that keeps the thread after the run, and so must close this itself. */
export const store = serve({ joinTeam, newHelper })
