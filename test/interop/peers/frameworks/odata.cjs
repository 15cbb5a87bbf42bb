// An OData 4 server: SAP's CAP on SQLite in memory. Books have UUIDs for keys, authors numbers, and shelves text.
// Authors also have ETags, so a write of one needs If-Match.
const { readFileSync } = require('node:fs')
const cds = require('@sap/cds')
const express = require('express')

const { authors, books } = JSON.parse(readFileSync('seed.json', 'utf8'))

const source = `
@cds.query.limit: 100
service LibraryService {
  entity Authors {
    key ID : Integer;
    name : String @mandatory;
    modifiedAt : Timestamp @odata.etag @cds.on.insert: $now @cds.on.update: $now;
    books : Association to many Books on books.author = $self;
  }
  entity Books {
    key ID : UUID;
    title : String @mandatory;
    genre : String;
    pages : Integer @assert.range: [1, 10000];
    published : Date;
    author : Association to Authors;
    chapters : Composition of many Chapters on chapters.book = $self;
  }
  entity Chapters {
    key ID : UUID;
    title : String @mandatory;
    book : Association to Books;
  }
  entity Shelves {
    key code : String;
    label : String;
  }
}`

async function main() {
  const model = cds.compile.to.csn({ 'library.cds': source })
  cds.model = cds.compile.for.nodejs(model)
  cds.requires.db = { impl: require.resolve('@cap-js/sqlite'), driver: 'sql.js', credentials: { url: ':memory:' } }
  const db = await cds.connect.to('db')
  await cds.deploy(model).to(db)
  await db.create('LibraryService.Authors').entries(authors.map(({ id, name }) => ({ ID: id, name })))
  await db.create('LibraryService.Books').entries(
    books.map(({ id, author_id, ...book }) => ({
      ...book,
      ID: `00000000-0000-4000-8000-${`${id}`.padStart(12, '0')}`,
      author_ID: author_id,
    })),
  )
  const app = express()
  await cds.serve('all').from(model).in(app)
  app.listen(process.argv[2], '127.0.0.1')
}

main()
