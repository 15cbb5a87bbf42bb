import { useState } from 'react'
import type { Id } from 'resourcery'
import { useTasks } from './tasks.js'

export function TaskList({ chosen, onChoose }: { chosen: Id | undefined; onChoose(id: Id | undefined): void }) {
  const [hidesDone, setHidesDone] = useState(false)
  const { data, error, isPending, hasNextPage, isFetchingNextPage, fetchNextPage } = useTasks(
    hidesDone ? { done: false } : {},
  )
  const tasks = data?.pages.flatMap((page) => page.records) ?? []
  return (
    <section aria-label="List">
      <label className="check">
        <input type="checkbox" checked={hidesDone} onChange={({ target }) => setHidesDone(target.checked)} />
        Hide finished tasks
      </label>
      {isPending && <p>Loading…</p>}
      <ul>
        {tasks.map((task) => (
          <li key={task.id}>
            <button type="button" aria-current={task.id === chosen} onClick={() => onChoose(task.id)}>
              {task.done ? <s>{task.title}</s> : task.title}
            </button>
          </li>
        ))}
      </ul>
      {error && <p role="alert">{error.message}</p>}
      {hasNextPage && (
        <button type="button" disabled={isFetchingNextPage} onClick={() => fetchNextPage()}>
          More
        </button>
      )}
    </section>
  )
}
