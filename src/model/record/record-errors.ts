import { copyValue, sameValue } from '../../definition/copy.js'
import { Errors } from '../../errors/index.js'

/** A record's errors: its own, and the server's, each of which counts until its attribute changes. */
export class RecordErrors extends Errors {
  private remote: { attribute: string; message: string; stands(): boolean }[] = []

  /** `sent` and `current` give the value of an attribute as the server judged it, and as it is now. */
  takeFromServer(errors: Errors, sent: (name: string) => unknown, current: (name: string) => unknown): void {
    this.remote = Array.from(errors, ([attribute, message]) => {
      const name = attribute.replace(/[.[].*/s, '')
      const judged = copyValue(sent(name))
      return { attribute, message, stands: () => name === 'base' || sameValue(judged, current(name)) }
    })
  }

  forgetServer(): void {
    this.remote = []
  }

  override *[Symbol.iterator](): Iterator<[attribute: string, message: string]> {
    for (const { attribute, message, stands } of this.remote) if (stands()) yield [attribute, message]
    yield* { [Symbol.iterator]: () => super[Symbol.iterator]() }
  }
}
