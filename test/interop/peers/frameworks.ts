import { fileURLToPath } from 'node:url'
import { debianFile, findProgram, npmFile } from './installed.js'
import { startLibrary } from './library.js'
import type { Peer } from './process.js'

const source = (name: string) => fileURLToPath(new URL(`frameworks/${name}`, import.meta.url))

function startPython(name: string, module: string, packages: string): Promise<Peer> {
  debianFile(`/usr/lib/python3/dist-packages/${module}`, packages)
  // Only Debian's own interpreter sees the modules that apt installs.
  const python = debianFile('/usr/bin/python3', packages)
  return startLibrary(name, (port) => [python, '-I', '-B', '-X', 'utf8', source(`${name}.py`), `${port}`])
}

function startNode(name: string, dependency: string): Promise<Peer> {
  npmFile(dependency)
  return startLibrary(name, (port) => [process.execPath, source(`${name}.cjs`), `${port}`])
}

/** Starts Django REST framework. frameworks/django-rest.py lists its APIs. */
export function startDjango(): Promise<Peer> {
  const packages = 'python3-djangorestframework python3-django-filters python3-djangorestframework-spectacular'
  return startPython('django-rest', 'drf_spectacular', packages)
}

/** Starts FastAPI, with `/books/`, `/authors/` and `/openapi.json`. */
export function startFastApi(): Promise<Peer> {
  return startPython('fast-api', 'fastapi', 'python3-fastapi python3-uvicorn')
}

/** Starts Laravel. frameworks/laravel.php lists its APIs. */
export function startLaravel(): Promise<Peer> {
  const packages = 'php-cli php-sqlite3 php-laravel-framework'
  debianFile('/usr/share/php/Illuminate/autoload.php', packages)
  const php = findProgram('php', packages)
  return startLibrary('laravel', (port) => [php, '-S', `127.0.0.1:${port}`, source('laravel.php')])
}

/** Starts NestJS, with `/books` and `/authors`. */
export function startNest(): Promise<Peer> {
  return startNode('nest', '@nestjs/core')
}

/** Starts Fortune's JSON:API server, with `/books` and `/authors`. */
export function startJsonApi(): Promise<Peer> {
  return startNode('json-api', 'fortune-json-api')
}

/** Starts the OData 4 server of SAP's CAP, with `Books`, `Authors` and `Shelves` under `/odata/v4/library`. */
export function startOData(): Promise<Peer> {
  return startNode('odata', '@sap/cds')
}
