import { readFileSync } from 'node:fs'
import type { Browser } from 'playwright-core'
import { expect } from 'vitest'
import { findProgram, npmFile } from './installed.js'

const offline = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
]

/** Launches the Chromium on PATH, headless, with an empty profile, and able to reach only this machine. */
export async function launchChromium(): Promise<Browser> {
  const executablePath = findProgram('chromium', 'chromium')
  npmFile('playwright-core')
  const { chromium } = await import('playwright-core')
  return chromium.launch({ executablePath, args: offline })
}

/** The source of axe-core, for `page.evaluate`, after which the page has a global `axe`. */
export function axeSource(): string {
  return readFileSync(npmFile('axe-core/axe.min.js'), 'utf8')
}

/** No axe violation and no sideways scrolling, on a desk in the light and on a phone in the dark. */
export async function audit(page) {
  await page.waitForLoadState()
  await page.evaluate(axeSource())
  for (const [width, colorScheme] of [
    [360, 'dark'],
    [1100, 'light'],
  ]) {
    await page.setViewportSize({ width, height: 800 })
    await page.emulateMedia({ colorScheme })
    const found = await page.evaluate(async () => ({
      violations: (await axe.run()).violations.map(
        ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
      ),
      overflow: document.documentElement.scrollWidth - innerWidth,
    }))
    expect(found, `${page.url()} at ${width}`).toEqual({ violations: [], overflow: 0 })
  }
}
