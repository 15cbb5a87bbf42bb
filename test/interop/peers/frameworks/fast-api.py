# FastAPI in the shape of its tutorial: a list at "/books/" that is cut at 100 with no hint, and updates by PATCH only.
import itertools
import json
import sys
from datetime import date

import uvicorn
from fastapi import FastAPI, HTTPException, Query
from pydantic import BaseModel, Field


class Author(BaseModel):
    id: int
    name: str


class Chapter(BaseModel):
    title: str = Field(min_length=1)


class BookCreate(BaseModel):
    title: str = Field(min_length=1)
    genre: str
    pages: int = Field(ge=1)
    published: date | None = None
    author_id: int | None = None
    chapters: list[Chapter] = []


class BookUpdate(BaseModel):
    title: str | None = Field(default=None, min_length=1)
    genre: str | None = None
    pages: int | None = Field(default=None, ge=1)
    published: date | None = None
    author_id: int | None = None
    chapters: list[Chapter] | None = None


class Book(BookCreate):
    id: int


with open("seed.json") as file:
    seed = json.load(file)
authors = {author["id"]: author for author in seed["authors"]}
books = {book["id"]: book for book in seed["books"]}
book_ids = itertools.count(len(books) + 1)
app = FastAPI()


def stored(records, key):
    if key not in records:
        raise HTTPException(status_code=404, detail="Not found")
    return records[key]


@app.get("/authors/", response_model=list[Author])
def read_authors(id: list[int] | None = Query(default=None), offset: int = 0, limit: int = Query(default=100, le=100)):
    return [author for author in authors.values() if id is None or author["id"] in id][offset : offset + limit]


@app.get("/authors/{author_id}", response_model=Author)
def read_author(author_id: int):
    return stored(authors, author_id)


@app.get("/books/", response_model=list[Book])
def read_books(
    genre: str | None = None,
    author_id: int | None = None,
    offset: int = 0,
    limit: int = Query(default=100, le=100),
):
    found = [book for book in books.values() if genre in (None, book["genre"]) and author_id in (None, book["author_id"])]
    return found[offset : offset + limit]


@app.post("/books/", response_model=Book)
def create_book(book: BookCreate):
    book_id = next(book_ids)
    books[book_id] = {**book.dict(), "id": book_id}
    return books[book_id]


@app.get("/books/{book_id}", response_model=Book)
def read_book(book_id: int):
    return stored(books, book_id)


@app.patch("/books/{book_id}", response_model=Book)
def update_book(book_id: int, book: BookUpdate):
    stored(books, book_id).update(book.dict(exclude_unset=True))
    return books[book_id]


@app.delete("/books/{book_id}")
def delete_book(book_id: int):
    del books[stored(books, book_id)["id"]]
    return {"ok": True}


uvicorn.run(app, host="127.0.0.1", port=int(sys.argv[1]))
