import { type InfiniteData, useInfiniteQuery, useMutation, useQuery, useQueryClient } from '@tanstack/react-query'
import { type Id, ResourceConflict, site } from 'resourcery'
import { task } from '../../tasks/task.js'

export class Task extends site(location.origin).model(task) {}

/** What the form edits. */
export type TaskValues = Pick<Task, 'title' | 'notes' | 'priority' | 'due' | 'done'>

interface TaskPage {
  records: Task[]
  cursor: string | null
}

/** The tasks, a page at a time. Each filter is cached apart, since it gives the query another key. */
export function useTasks(filter: { done?: boolean }) {
  const query = Task.where({ ...filter, per_page: 20 })
  return useInfiniteQuery({
    queryKey: ['tasks', query.key],
    queryFn: async ({ pageParam }): Promise<TaskPage> => {
      const { records, cursor } = await query.page({ cursor: pageParam })
      return { records, cursor }
    },
    initialPageParam: null as string | null,
    getNextPageParam: (page) => page.cursor,
  })
}

export function useTask(id: Id) {
  return useQuery({ queryKey: ['task', id], queryFn: ({ signal }) => Task.find(id, { signal }) })
}

/** Saves a copy, so that the cached record never holds a value that the server has not accepted. */
export function useSaveTask() {
  const cache = useQueryClient()
  return useMutation({
    mutationFn: async ({ task, values }: { task: Task; values: TaskValues }) => {
      const copy = task.$copy()
      await copy.load(values).saveOrThrow()
      return copy
    },
    onSuccess: (saved) => {
      cache.setQueryData(['task', saved.id], saved)
      cache.setQueriesData<InfiniteData<TaskPage>>({ queryKey: ['tasks'] }, (list) => list && withTask(list, saved))
      // The task may now belong in other lists, or in none.
      void cache.invalidateQueries({ queryKey: ['tasks'] })
    },
    onError: (error) => {
      // Someone else has changed the task, so the cache is out of date.
      if (error instanceof ResourceConflict) void cache.invalidateQueries()
    },
  })
}

function withTask(list: InfiniteData<TaskPage>, saved: Task): InfiniteData<TaskPage> {
  const pages = list.pages.map((page) => ({
    ...page,
    records: page.records.map((task) => (task.equals(saved) ? saved : task)),
  }))
  return { ...list, pages }
}
