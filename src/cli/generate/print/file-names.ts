/** The folders of a generated client. */
export const FOLDERS = ['models', 'functions', 'schemas'] as const

/** Globals and imports that generated modules use, which a type or a class of the same name would hide. */
const IN_USE =
  /^(Array|AttributeType|Blob|Boolean|CallOptions|Date|Error|Function|Map|Math|Number|Object|Omit|Promise|Query|Record|RegExp|RequestOptions|Set|String|Symbol|Uint8Array|ValueOf)$/

export const isReservedType = (name: string): boolean => IN_USE.test(name)

/** Hands out the files of one client. Their names hold only small letters, digits and hyphens, so none leaves its folder. */
export class FileNames {
  private readonly taken = new Set<string>()

  claim(folder: (typeof FOLDERS)[number], words: string): string {
    const plain = (words.toLowerCase().match(/[a-z\d]+/g) ?? ['unnamed']).join('-').slice(0, 80)
    // Windows keeps these names for devices.
    const stem = `${folder}/${plain.replace(/^(con|prn|aux|nul|(com|lpt)\d)$/, '$&-')}`
    let file = `${stem}.ts`
    for (let count = 2; this.taken.has(file); count++) file = `${stem}-${count}.ts`
    this.taken.add(file)
    return file
  }
}
