import type { Id, Params } from '../definition/types.js'
import type { Messages } from '../errors/index.js'
import type { Format, FormatName } from '../formats/format.js'
import type { Reply } from '../http/types.js'

// biome-ignore lint/suspicious/noExplicitAny: the user knows the shape of their API's bodies
export type ApiBody = any

/** A record's data, by the API's own names. */
export type RecordData = Record<string, ApiBody>

export type Action = 'index' | 'show' | 'create' | 'update' | 'destroy'

/** How a list goes on, as data. `param` is the query parameter that asks for a page. */
export type Pagination =
  | {
      by: 'page'
      /** Default `'page'`. */
      param?: string
      /** The number of the first page. Default 1. */
      first?: number
    }
  | {
      by: 'offset'
      /** Default `'offset'`. */
      param?: string
    }
  | {
      by: 'cursor'
      /** Default `'cursor'`. */
      param?: string
      /** The dotted path of the next cursor in the body. Without it, the cursor is the last record's id. */
      next?: string
    }

/** What a convention, a site and a model can each say about an API. The model's wins, then the site's. */
export interface ConventionOptions {
  /** Default `'json'`. Replies are read by their Content-Type, else as this format. */
  format?: FormatName | Format | undefined
  /** Ends each model path: `false`, or any text such as `'/'`. Under `rails` it is the format's extension. */
  suffix?: string | false | undefined
  /** Wraps a written record: `true` in its name, as `{"person":{…}}`, or in the key that you give. */
  root?: boolean | string | undefined
  /** `'put'` sends the whole record; `'patch'` and `'post'` send what changed. */
  update?: 'put' | 'patch' | 'post' | undefined
  /** How a list is written in a query or a form: `a[]=1&a[]=2`, `a=1&a=2`, `a=1,2` or `a[0]=1&a[1]=2`. */
  arrays?: 'brackets' | 'repeat' | 'comma' | 'indices' | undefined
  /** The statuses by which the API refuses a record as invalid. */
  invalid?: readonly number[] | undefined
  /** From a validation failure's decoded body to `{ attribute: messages }`. */
  parseErrors?: ((body: ApiBody) => Messages | undefined) | undefined
  /** Where a reply holds the record or list: a key, or a function of the decoded body. Default: found by name. */
  envelope?: string | ((body: ApiBody) => unknown) | undefined
  /**
   * How to get a list's next page: as data, or by a function from a page's reply to the next page's URL or params, or
   * to nothing at the end. `false` reads one page only.
   * @example paginate: { by: 'cursor', param: 'after', next: 'meta.after' }
   */
  paginate?:
    | false
    | Pagination
    | ((reply: Reply<ApiBody>) => string | URL | Params | null | undefined | false)
    | undefined
  /**
   * The verb and path of an action, under the site's URL and with no suffix. `:id` is the record's key, and
   * `:collection` the model's prefix and collection.
   * @example routes: { update: 'POST /books/:id/edit' }
   */
  routes?: { readonly [Name in Action]?: string | undefined } | undefined
}

/** What a convention's functions are told about a model. It is one object for all calls of that model. */
export interface ModelInfo {
  /** The name in the singular, as the API spells it. */
  readonly name: string
  /** The collection's path, such as `'books'`. */
  readonly collection: string
  /** The API's name of the primary key. */
  readonly key: string
  /** A declared attribute or filter, by the API's name: its `t` type, that of a list's items, and the collection that it references. */
  attribute(name: string): { type: string; itemType: string | undefined; references: string | undefined } | undefined
  /** Joins decoded objects like a spread, but keeps the exact text of numbers such as `19.90`. */
  merge(...parts: RecordData[]): RecordData
}

/** What a query asks of a list. */
export interface ListQuery {
  /** The params of `where`, by the API's names. */
  readonly params: Params
  /** The dotted names given to `include`. */
  readonly include: readonly string[]
  /** Only the total is wanted. */
  readonly count: boolean
}

/** What a convention read in a list's reply. What it leaves `undefined` is recognised as for any API. */
export interface ListReply {
  /** The data of each record of this page. */
  records: readonly unknown[]
  /** What stood beside the list. */
  meta?: RecordData | undefined
  /** How many records the whole list has. */
  total?: number | undefined
  /** The next page's URL, or the params that change for it; `null` at the end. */
  next?: string | Params | null | undefined
}

/** A save, as a convention's `writeBody` is told of it. */
export interface Write {
  /** The attributes to send. Pass their values on as they are: some carry their exact text. */
  readonly data: RecordData
  /** The key of the record that is updated; `undefined` for a create. */
  readonly id: Id | undefined
  /** The record as the server last had it. */
  readonly stored: RecordData
  /** Whether the record's class has a method of this name, as an association is. */
  hasMethod(name: string): boolean
}

/**
 * How one kind of API spells its paths, bodies, lists and errors. What it leaves out is as in `rest`.
 * @example const billing: Convention = { ...rest, name: 'billing', update: 'post', format: 'form' }
 */
export interface Convention extends Omit<ConventionOptions, 'suffix'> {
  /** Error messages call it by this name. */
  name: string
  /** Ends each model path: `false`, any text, or `true` for the format's extension. */
  suffix?: string | boolean | undefined
  /** The `Accept` and `Content-Type`, in place of the format's own. */
  mediaType?: string | undefined
  /** How a space is written in a query. */
  spaces?: '+' | '%20' | undefined
  /** `exists` never falls back to a GET where HEAD is refused. */
  headOnly?: boolean | undefined
  /** `hasMany` asks `/books?author_id=1` for `'filter'`, and `/authors/1/books` for `'path'`. */
  associations?: 'filter' | 'path' | undefined
  /**
   * Ends the key under which `save({ nested })` sends children. With a suffix, a stored child sends its id and its
   * changes; with `''` it is sent whole; `false` says that the API has no nested saves.
   */
  nestedSuffix?: string | false | undefined
  /** What follows the collection in a record's path, escaped. Default: a slash and the id. */
  keyPath?: ((id: Id, model: ModelInfo) => string) | undefined
  /** The key in the last step of a `Location`, where `keyPath` does not give it a step of its own. */
  keyInPath?: ((step: string) => Id | undefined) | undefined
  /** The query parameters that ask for a list. */
  listParams?: ((query: ListQuery, model: ModelInfo) => Params) | undefined
  /** The params of `where` that ask for these ids, where the `batch` option is the name of one. */
  batchParams?: ((name: string, ids: Id[]) => Params) | undefined
  /** The list in a reply; `undefined` leaves it to be recognised. */
  readList?: ((reply: Reply<ApiBody>, model: ModelInfo) => ListReply | undefined) | undefined
  /** The record in a reply; `null` says that there is none, and `undefined` leaves it to be recognised. */
  readRecord?: ((reply: Reply<ApiBody>, model: ModelInfo) => RecordData | null | undefined) | undefined
  /** Adapts each record's data once it has been found: alone, in a list or embedded. */
  adapt?: ((data: RecordData, model: ModelInfo) => RecordData) | undefined
  /** The URL that a record with no key names as its own. The record lives there, and its key is the URL's end. */
  urlOf?: ((data: RecordData) => string | undefined) | undefined
  /** The whole body of a save, in place of `root`. */
  writeBody?: ((write: Write, model: ModelInfo) => unknown) | undefined
  /** How a stored record is written where it is the value of another's attribute. Default: all its attributes. */
  writeReference?:
    | ((record: { id: Id; url: string | undefined; data: RecordData }, model: ModelInfo) => unknown)
    | undefined
  /** Whether embedded data only names a record, and does not hold it. Default: it has nothing but its key. */
  isReference?: ((data: RecordData) => boolean) | undefined
  /** The attribute and the filter that hold an association's id. */
  foreignKey?: ((association: string) => string) | undefined
  /**
   * The `If-Match` of an update or destroy. `header` is the ETag of the record's own reply, and `isAsked` says whether
   * the `ifMatch` option is on. Default: a strong `header`, where it is asked for.
   */
  etagOf?:
    | ((record: { data: RecordData; header: string | undefined; isAsked: boolean }) => string | undefined)
    | undefined
  /** A server's message as a whole sentence. `label` is the attribute in words, such as "First name". */
  fullMessage?: ((label: string, message: string) => string) | undefined
}
