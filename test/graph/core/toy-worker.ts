import { serve } from '../../../graph/threads/serve.ts'
import './toy-stages.ts'

export const store = serve()
