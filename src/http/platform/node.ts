import { provideRequire } from '../../formats/bundled-require.js'
import { compileCopier } from '../../formats/copier.js'
import { trace, traced } from './node-trace.js'
import type { Platform } from './platform.js'

const undici: Pick<Platform, 'tlsOptions' | 'send'> = {
  // Besides ours, those that undici and Node's `tls.connect` take, since they are passed on.
  tlsOptions: `ca cert key pfx passphrase servername minVersion ciphers rejectUnauthorized verify
    maxVersion crl sigalgs ecdhCurve dhparam minDHSize honorCipherOrder secureContext secureOptions secureProtocol
    session sessionIdContext sessionTimeout checkServerIdentity pskCallback enableTrace requestOCSP clientCertEngine
    privateKeyEngine privateKeyIdentifier allowPartialTrustChain maxCachedSessions socketPath timeout lookup family hints
    autoSelectFamily autoSelectFamilyAttemptTimeout keepAlive keepAliveInitialDelay highWaterMark`.split(/\s+/),
  async send(request, call) {
    // undici takes longer to load than all the rest, so it waits for the first call.
    provideRequire()
    const { sendFromNode } = await import('./node-transport.js')
    platform.send = sendFromNode
    return sendFromNode(request, call)
  },
}

// Jest's jsdom hides globals that undici cannot load without, so calls go by `fetch` there.
const canLoadUndici = 'MessagePort' in globalThis && 'TextDecoder' in globalThis

export const platform: Platform = { trace, traced, compileCopier, ...(canLoadUndici && undici) }
