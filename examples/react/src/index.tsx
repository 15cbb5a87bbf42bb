import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'
import type { Id } from 'resourcery'
import { TaskEditor } from './task-editor.js'
import { TaskList } from './task-list.js'

// The client already retries what is safe to retry.
const cache = new QueryClient({ defaultOptions: { queries: { retry: false } } })

function App() {
  const [chosen, setChosen] = useState<Id>()
  return (
    <main>
      <h1>Tasks</h1>
      <TaskList chosen={chosen} onChoose={setChosen} />
      {chosen === undefined ? <p>Choose a task to edit it.</p> : <TaskEditor key={chosen} id={chosen} />}
    </main>
  )
}

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={cache}>
      <App />
    </QueryClientProvider>
  </StrictMode>,
)
