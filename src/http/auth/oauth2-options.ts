/** What a token endpoint gave. */
export interface OAuth2Tokens {
  /** What each call sends. */
  accessToken: string
  /** What gets the next access token. */
  refreshToken?: string | undefined
  /** When the access token runs out, if the server said. */
  expiresAt?: Date | undefined
}

/** The options of `oauth2`. */
export interface OAuth2Options extends Partial<OAuth2Tokens> {
  /** The token endpoint. */
  tokenUrl: string | URL
  /** The client's id at the authorization server. */
  clientId: string
  /** Left out for a public client. */
  clientSecret?: string | undefined
  /** Where the secret goes. Default `'basic'`, the Authorization header. */
  clientAuth?: 'basic' | 'body'
  /** The scopes to ask for. */
  scope?: string | readonly string[]
  /** More fields for the token request, such as `audience`. */
  params?: Readonly<Record<string, string>>
  /**
   * Gets each new set of tokens, and is awaited. Store the refresh token here: a server may accept each only once.
   * Where a reply has a new refresh token and no access token, `accessToken` is empty.
   */
  onTokens?: (tokens: OAuth2Tokens) => unknown
}
