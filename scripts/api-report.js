// Writes the public declarations of each entry point to docs/api/, or with --check fails where they differ from it.
// It reads dist/, so build first.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join, posix } from 'node:path'
import { manifest, root } from './project.js'

const { Extractor, ExtractorConfig } = createRequire(join(root, 'scripts/api-tools/'))('@microsoft/api-extractor')

const checking = process.argv.includes('--check')
const reportFolder = join(root, 'docs/api')
const scratch = mkdtempSync(join(tmpdir(), 'resourcery-api-'))

function report(name, types) {
  const entry = join(root, types)
  const compilerOptions = { module: 'nodenext', target: 'es2022', strict: true, skipLibCheck: true, types: ['node'] }
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      // Types that are not exported still shape what is, so they are in the report too.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder,
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  })
  return Extractor.invoke(config, { localBuild: !checking, printApiReportDiff: checking, messageCallback })
}

function messageCallback(message) {
  // The tool's own advice names its own commands.
  message.handled = message.category === 'console' && message.messageId !== 'console-api-report-diff'
}

try {
  if (!checking) mkdirSync(reportFolder, { recursive: true })
  for (const [path, { types }] of Object.entries(manifest.exports)) {
    if (!types) continue
    const name = posix.join(manifest.name, path).replace('/', '-')
    const { errorCount, apiReportChanged } = report(name, types.require)
    const isStale = checking && apiReportChanged
    if (isStale) console.error(`docs/api/${name}.api.md is out of date. If the change is meant, run: npm run api`)
    if (isStale || errorCount > 0) process.exitCode = 1
  }
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
