/** What a format's `decode` is told beside the text. */
export interface DecodeContext {
  /** The body as it came, for a binary format. */
  bytes: Uint8Array
  /** The deepest nesting to accept. */
  depth: number
}

/**
 * A way to write and read bodies.
 * @example const yaml = { mediaType: 'application/yaml', extension: 'yaml', encode: YAML.stringify, decode: (text) => YAML.parse(text) }
 */
export interface Format {
  /** Its `Accept` and `Content-Type`. */
  mediaType: string
  /** The path suffix, with or without its dot. */
  extension: string
  /** Writes data as a body. */
  encode(data: unknown): string | Uint8Array
  /** Reads a body as data. */
  decode(text: string, context: DecodeContext): unknown
}

export type FormatName = 'json' | 'xml' | 'form' | 'csv'
