/** The query parameters of a list that are not filters. */
export const LIST_PARAMS: readonly string[] = ['per_page', 'cursor', 'sort', 'count', 'format']
