/** The type of a Content-Type header, in lower case and with no parameters. */
export function essenceOf(contentType: string): string {
  const end = contentType.indexOf(';')
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase()
}

const PARAMETERS = { charset: /;\s*charset\s*=\s*["']?([^\s"';,]+)/i, header: /;\s*header\s*=\s*["']?([^\s"';,]+)/i }

/** A parameter of a Content-Type header, in lower case. */
export function parameterOf(contentType: string, name: keyof typeof PARAMETERS): string | undefined {
  return PARAMETERS[name].exec(contentType)?.[1]?.toLowerCase()
}

export const charsetOf = (contentType: string): string | undefined => parameterOf(contentType, 'charset')
