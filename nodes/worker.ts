// What each worker thread runs. Importing a stage's file makes the stage known; none of them may import Effect,
// which would slow every worker's start.
import { serve } from '../graph/serve.ts'
import './stages.ts'

serve()
