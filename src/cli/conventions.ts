/** The built-in conventions, by the names that `resourcery` exports them under. */
export const CONVENTION_NAMES = ['rails', 'rest', 'django', 'laravel', 'jsonApi', 'odata'] as const

export type ConventionName = (typeof CONVENTION_NAMES)[number]
