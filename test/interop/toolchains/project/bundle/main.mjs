import * as client from 'resourcery'
import * as server from 'resourcery/server'
import * as testing from 'resourcery/testing'
import useFeatures from '../features.cjs'

const { API, TLS_API, CA } = process.env

async function main() {
  const features = await useFeatures({ client, server, testing }, API)
  // undici asks for node:tls only at the first https call.
  const { data } = await client.site(TLS_API, { tls: { ca: CA } }).get('/people/1.json')
  console.log(JSON.stringify({ ...features, secure: data.name }))
}
main()
