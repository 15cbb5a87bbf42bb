/**
 * Lets a CommonJS dependency load from an ESM bundle. There esbuild puts a stand-in for `require`, which throws
 * "Dynamic require is not supported" unless the global scope has one. So in such a bundle, and nowhere else, this
 * defines a global `require` of Node's own modules. It has to stay, since undici asks for `node:tls` only when it needs it.
 */
export function provideRequire(): void {
  const isStandIn = typeof require === 'function' && typeof require.resolve !== 'function'
  const runtime = globalThis.process
  if (!isStandIn || 'require' in globalThis || !runtime?.getBuiltinModule) return
  const value = (name: string): object => {
    const found = runtime.getBuiltinModule(name)
    if (!found) throw Object.assign(new Error(`Cannot find module '${name}'`), { code: 'MODULE_NOT_FOUND' })
    return found
  }
  Object.defineProperty(globalThis, 'require', { value, configurable: true, writable: true })
}
