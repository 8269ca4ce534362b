import { serve } from '../../../graph/threads/serve.ts'
import '../../../nodes/vis/initweights.ts'
import './small-vis-tasks.ts'

export const store = serve()
