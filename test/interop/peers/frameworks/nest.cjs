// NestJS in the shape that its resource generator gives: whole lists, updates by PATCH only, and a ValidationPipe.
// Decorators are applied by calls, so that Node runs this file as it is.
require('reflect-metadata')
const { readFileSync } = require('node:fs')
const nest = require('@nestjs/common')
const { NestFactory } = require('@nestjs/core')
const { Type } = require('class-transformer')
const is = require('class-validator')

const { authors, books } = JSON.parse(readFileSync('seed.json', 'utf8'))
for (const book of books) book.chapters = []
let lastId = books.length

function dto(properties) {
  class Dto {}
  for (const [name, decorators] of Object.entries(properties)) Reflect.decorate(decorators, Dto.prototype, name)
  return Dto
}

const ChapterDto = dto({ title: [is.IsNotEmpty()] })
const bookDto = (...presence) =>
  dto({
    title: [...presence, is.IsNotEmpty()],
    genre: [...presence, is.IsString()],
    pages: [...presence, is.IsInt(), is.Min(1)],
    published: [is.IsOptional(), is.IsDateString()],
    author_id: [is.IsOptional(), is.IsInt()],
    chapters: [is.IsOptional(), is.ValidateNested({ each: true }), Type(() => ChapterDto)],
  })

/** Each action is its route, its parameters as pairs of a decorator and a type, and its method. */
function controller(path, actions) {
  class Controller {}
  const { prototype } = Controller
  for (const [name, [route, parameters, method]] of Object.entries(actions)) {
    prototype[name] = method
    for (const [index, [decorator]] of parameters.entries()) decorator(prototype, name, index)
    const types = parameters.map(([, type]) => type)
    Reflect.defineMetadata('design:paramtypes', types, prototype, name)
    route(prototype, name, Object.getOwnPropertyDescriptor(prototype, name))
  }
  return Reflect.decorate([nest.Controller(path)], Controller)
}

function stored(records, id) {
  const record = records.find((candidate) => candidate.id === id)
  if (!record) throw new nest.NotFoundException()
  return record
}

const matching = (records, query, names) =>
  records.filter((record) => names.every((name) => !query[name] || [query[name]].flat().includes(`${record[name]}`)))

const id = [nest.Param('id', nest.ParseIntPipe), Number]
const query = [nest.Query(), Object]

const controllers = [
  controller('authors', {
    findAll: [nest.Get(), [query], (query) => matching(authors, query, ['id'])],
    findOne: [nest.Get(':id'), [id], (id) => stored(authors, id)],
  }),
  controller('books', {
    findAll: [nest.Get(), [query], (query) => matching(books, query, ['genre', 'author_id'])],
    findOne: [nest.Get(':id'), [id], (id) => stored(books, id)],
    create: [
      nest.Post(),
      [[nest.Body(), bookDto()]],
      (values) => {
        books.push({ id: ++lastId, published: null, author_id: null, chapters: [], ...values })
        return books.at(-1)
      },
    ],
    update: [
      nest.Patch(':id'),
      [id, [nest.Body(), bookDto(is.IsOptional())]],
      (id, values) => Object.assign(stored(books, id), values),
    ],
    remove: [nest.Delete(':id'), [id], (id) => void books.splice(books.indexOf(stored(books, id)), 1)],
  }),
]

NestFactory.create(Reflect.decorate([nest.Module({ controllers })], class AppModule {})).then((app) =>
  app.useGlobalPipes(new nest.ValidationPipe({ whitelist: true })).listen(process.argv[2], '127.0.0.1'),
)
