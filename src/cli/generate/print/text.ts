/** Escapes what cannot be seen, or would end a line. */
export const visible = (text: string): string =>
  text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)

/** Text as a string literal. */
export const quote = (text: string): string => `'${visible(text.replace(/['\\]/g, '\\$&'))}'`

/** Letters outside the Latin scripts do not count, since each compiler knows its own edition of Unicode. */
const isIdentifier = (name: string): boolean =>
  /^[a-z_$\xc0-\xd6\xd8-\xf6\xf8-\u024f][\w$\xc0-\xd6\xd8-\xf6\xf8-\u024f]*$/i.test(name)

/** A name as the key of an object literal. */
export function keyOf(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`
  return isIdentifier(name) ? name : quote(name)
}

/** Code that reads a value at these keys below a variable: `body.meta?.['next-page']`. */
export function memberAt(variable: string, path: readonly string[]): string {
  return path.reduce((code, key, index) => {
    if (isIdentifier(key)) return `${code}${index > 0 ? '?.' : '.'}${key}`
    return `${code}${index > 0 ? '?.' : ''}[${quote(key)}]`
  }, variable)
}

/** Text as a doc comment. It cannot end the comment, nor pass for a tag that a compiler or bundler obeys. */
export function docComment(text: string | undefined, isDeprecated = false): string | undefined {
  const safe = visible(text ?? '')
    // Emoji and Persian need their joiners.
    .replace(/(?<=[^ -~])\\u\{(200[cd])\}/g, (_, code: string) => String.fromCodePoint(Number.parseInt(code, 16)))
    .replaceAll('*/', '*\\/')
    .replace(/(?<![\p{L}\d])[@#](?=[\p{L}_])/gu, (mark) => (mark === '@' ? '&#64;' : '&#35;'))
  const whole = [safe, isDeprecated && '@deprecated'].filter(Boolean).join(' ')
  return whole ? `/** ${whole} */` : undefined
}
