import { serve } from '../../graph/serve.ts'
import './toy-stages.ts'

serve()
