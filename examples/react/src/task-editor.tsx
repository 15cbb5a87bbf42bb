import { type ReactNode, useState } from 'react'
import { type Id, ResourceConflict, ResourceInvalid } from 'resourcery'
import { type Task, type TaskValues, useSaveTask, useTask } from './tasks.js'

export function TaskEditor({ id }: { id: Id }) {
  const { data: task, error } = useTask(id)
  if (!task) return error ? <p role="alert">{error.message}</p> : <p>Loading…</p>
  return (
    <section aria-label="Editor">
      <h2>{task.title}</h2>
      <TaskForm task={task} />
    </section>
  )
}

interface Control {
  id: string
  'aria-invalid': boolean
  'aria-describedby': string
}

function TaskForm({ task }: { task: Task }) {
  // An edit keeps the record that it began on, so a change that someone else made meanwhile is a conflict.
  const [edit, setEdit] = useState<{ task: Task; values: TaskValues }>()
  const { mutate: save, error, isPending, reset } = useSaveTask()
  const { title, notes, priority, due, done } = edit?.values ?? task
  const values = { title, notes, priority, due, done }
  const change = (changes: Partial<TaskValues>) =>
    setEdit({ task: edit?.task ?? task, values: { ...values, ...changes } })
  const errors = error instanceof ResourceInvalid ? error.errors : undefined

  function discard() {
    setEdit(undefined)
    reset()
  }

  function field(name: keyof TaskValues, label: string, control: (props: Control) => ReactNode) {
    const messages = errors?.on(name) ?? []
    return (
      <div>
        <label htmlFor={name}>{label}</label>
        {control({ id: name, 'aria-invalid': messages.length > 0, 'aria-describedby': `${name}-error` })}
        <p id={`${name}-error`} role="alert">
          {messages.join(', ')}
        </p>
      </div>
    )
  }

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault()
        if (edit) save(edit, { onSuccess: () => setEdit(undefined) })
      }}
    >
      <fieldset disabled={isPending}>
        {field('title', 'Title', (props) => (
          <input {...props} value={title} onChange={({ target }) => change({ title: target.value })} />
        ))}
        {field('notes', 'Notes', (props) => (
          <textarea {...props} value={notes ?? ''} onChange={({ target }) => change({ notes: target.value || null })} />
        ))}
        {field('priority', 'Priority', (props) => (
          <select
            {...props}
            value={priority}
            onChange={({ target }) => change({ priority: target.value as Task['priority'] })}
          >
            <option>low</option>
            <option>normal</option>
            <option>high</option>
          </select>
        ))}
        {field('due', 'Due', (props) => (
          <input
            {...props}
            type="date"
            value={due ?? ''}
            onChange={({ target }) => change({ due: target.value || null })}
          />
        ))}
        <label className="check">
          <input type="checkbox" checked={done} onChange={({ target }) => change({ done: target.checked })} />
          Done
        </label>
        <p role="alert">
          {error instanceof ResourceConflict
            ? 'Someone else changed this task. Discard your edit to see theirs.'
            : (errors?.on('base').join(', ') ?? error?.message)}
        </p>
        <button type="submit">Save</button>{' '}
        <button type="button" onClick={discard}>
          Discard
        </button>
      </fieldset>
    </form>
  )
}
