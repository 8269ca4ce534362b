import { serve } from '../../../graph/threads/serve.ts'
import './toy-stages.ts'

serve()
