import { lazy } from '../../formats/lazy.js'
import type { Platform } from './platform.js'

// undici takes as long to load as all the rest, so it waits for the first call.
const transport = lazy(() => import('./node-transport.js'))

export const platform: Platform = {
  // Besides ours, those that undici and Node's `tls.connect` take, since they are passed on.
  tlsOptions: `ca cert key pfx passphrase servername minVersion ciphers rejectUnauthorized verify
    maxVersion crl sigalgs ecdhCurve dhparam minDHSize honorCipherOrder secureContext secureOptions secureProtocol
    session sessionIdContext sessionTimeout checkServerIdentity pskCallback enableTrace requestOCSP clientCertEngine
    privateKeyEngine privateKeyIdentifier allowPartialTrustChain maxCachedSessions socketPath timeout lookup family hints
    autoSelectFamily autoSelectFamilyAttemptTimeout keepAlive keepAliveInitialDelay highWaterMark`.split(/\s+/),
  async send(request, call) {
    const { sendByUndici } = await transport()
    platform.send = sendByUndici
    return sendByUndici(request, call)
  },
}
