import { Card } from './card.js'
import { Person } from './person.js'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const person = await Person.find(1)
  return <Card data={person.toJSON()} />
}
