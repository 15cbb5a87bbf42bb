import { copyValue, sameValue } from '../../definition/copy.js'
import { type ErrorEntry, Errors } from '../../errors/index.js'
import { type AnyRecord, type ServerErrors, writableState } from './state.js'

/** A record's errors: its own, and the server's, each of which counts until its attribute changes. */
export class RecordErrors extends Errors implements ServerErrors {
  private remote: { entry: ErrorEntry; stands(): boolean }[] = []

  /** `sent` and `current` give the value of an attribute as the server judged it, and as it is now. */
  takeFromServer(errors: Errors, sent: (name: string) => unknown, current: (name: string) => unknown): void {
    this.remote = errors.list().map((entry) => {
      const name = entry.attribute.replace(/[.[].*/s, '')
      const judged = copyValue(sent(name))
      return { entry, stands: () => name === 'base' || sameValue(judged, current(name)) }
    })
  }

  forgetServer(): void {
    this.remote = []
  }

  /** @internal */
  override list(): ErrorEntry[] {
    return [...this.remote.filter(({ stands }) => stands()).map(({ entry }) => entry), ...super.list()]
  }
}

export function errorsOf(record: AnyRecord): RecordErrors {
  const state = writableState(record)
  state.errors ??= new RecordErrors()
  // The state is read again, so that a reactive record hands out reactive errors.
  return state.errors as RecordErrors
}
