import { serve } from '../../../graph/threads/serve.ts'
import './small-tasks.ts'

export const store = serve()
