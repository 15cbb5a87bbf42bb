import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { manifest, root } from '../../../scripts/project.js'
import { run } from '../peers/process.js'

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

/**
 * Copies the user's project into `folder`, installs the packed package in it, and returns its path. The tools are one
 * level up, so the package finds only the dependencies that it declares.
 */
export async function installProject(folder: string): Promise<string> {
  if (!existsSync(here('node_modules')))
    throw new Error('The tools are not installed: npm ci --prefix test/interop/toolchains')
  const tools = join(folder, 'node_modules')
  // Next follows no symbolic link out of its project, and hard links fail across file systems.
  await run('cp', ['-al', here('node_modules'), tools]).catch(() => {
    rmSync(tools, { recursive: true, force: true })
    return run('cp', ['-a', here('node_modules'), tools])
  })
  for (const file of ['package.json', 'package-lock.json']) cpSync(here(file), join(folder, file))
  const project = join(folder, 'project')
  mkdirSync(project)
  cpSync(here('project'), project, { recursive: true })

  // `npm run` passes on this checkout as the place to install in.
  const env = { npm_config_local_prefix: undefined }
  await run('npm', ['pack', '--pack-destination', folder], { cwd: root, env })
  const packages = [
    join(folder, `${manifest.name}-${manifest.version}.tgz`),
    `libsql@${manifest.devDependencies.libsql}`,
  ]
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', '--no-package-lock', ...packages], {
    cwd: project,
    env,
  })
  return project
}
