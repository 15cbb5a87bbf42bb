// What a search takes for the same letter. The text indexes of both databases hold these tables, so they are part of
// the stored format.

const unaccented = (text: string): string =>
  text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC')

/** Lower-case letters that Unicode does not take apart, and what each counts as. `ß` counts as `ss`. */
export const PLAIN_LETTERS = { from: 'øłđħıς', to: 'oldhiσ' } as const

const PLAIN = new RegExp(`[${PLAIN_LETTERS.from}]`, 'g')

/** A text in lower case and without accents. */
export const folded = (text: string): string =>
  unaccented(text)
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .replace(PLAIN, (letter) => PLAIN_LETTERS.to.charAt(PLAIN_LETTERS.from.indexOf(letter)))

/** The letters between two code points that `folded` changes in more than case, other than an ASCII letter's accents. */
export function unusualLetters(first: number, last: number): string[] {
  return Array.from({ length: last - first + 1 }, (_, at) => String.fromCharCode(first + at)).filter(
    (letter) =>
      /\p{L}/u.test(letter) &&
      !/[a-z]/i.test(unaccented(letter)) &&
      folded(letter).length === 1 &&
      folded(letter) !== letter.toLowerCase(),
  )
}

/** The words of a text, in lower case and without accents. A word is a run of letters and digits. */
export const wordsOf = (text: string): string[] => folded(text).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? []

/** Whether each of `starts`, which are words as `wordsOf` gives them, starts a word of the text. */
export function hasWords(text: string, starts: readonly string[]): boolean {
  const words = wordsOf(text)
  return starts.every((start) => words.some((word) => word.startsWith(start)))
}
