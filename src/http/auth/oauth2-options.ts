/** What a token endpoint gave. */
export interface OAuth2Tokens {
  accessToken: string
  refreshToken?: string | undefined
  expiresAt?: Date | undefined
}

/** The options of `oauth2`. */
export interface OAuth2Options extends Partial<OAuth2Tokens> {
  tokenUrl: string | URL
  clientId: string
  /** Left out for a public client. */
  clientSecret?: string | undefined
  /** Where the secret goes. Default `'basic'`, the Authorization header. */
  clientAuth?: 'basic' | 'body'
  scope?: string | readonly string[]
  /** More fields for the token request, such as `audience`. */
  params?: Readonly<Record<string, string>>
  /**
   * Gets each new set of tokens, and is awaited. Store the refresh token here: a server may accept each only once.
   * Where a reply has a new refresh token and no access token, `accessToken` is empty.
   */
  onTokens?: (tokens: OAuth2Tokens) => unknown
}
