import { only } from '../schemas.ts'

export const startParameters = {
  startmodel: only([''], 'recube does not have starting models yet.'),
}
