/** The words of a text, in lower case and without accents. A word is a run of letters and digits. */
export const wordsOf = (text: string): string[] =>
  text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .match(/[\p{L}\p{N}\p{M}]+/gu) ?? []

/** Whether each of `starts`, which are words as `wordsOf` gives them, starts a word of the text. */
export function hasWords(text: string, starts: readonly string[]): boolean {
  const words = wordsOf(text)
  return starts.every((start) => words.some((word) => word.startsWith(start)))
}
