// Mounts a service in Express, and calls it.
import { once } from 'node:events'
import { getRequestListener } from '@hono/node-server'
import express from 'express'
import { resource, site, t } from 'resourcery'
import { service, sqlStore } from 'resourcery/server'

const task = resource('task', { attributes: { title: t.string() } })
const app = service({ store: sqlStore(':memory:') }).resources(task)
const server = express().use('/api', getRequestListener(app.fetch)).listen(0, '127.0.0.1')
await once(server, 'listening')

const Task = site(`http://127.0.0.1:${server.address().port}/api`).model(task)
const { id } = await Task.createOrThrow({ title: 'Mounted' })
console.log((await Task.find(id)).title)
server.close().closeAllConnections()
