<?php
// Laravel 8 in one file, for `php -S`. It serves the same books and authors under each of these prefixes:
//   /resources         API resources over paginate(): records under "data", with "links" and "meta"
//   /bare              models and paginate() as they are: bare records, and the pager's keys beside "data"
//   /simple            the same over simplePaginate(), which states no total
//   /simple-resources  API resources over simplePaginate()
//   /cursors           models over cursorPaginate()
require 'Illuminate/autoload.php';

use Illuminate\Database\Eloquent\Model;
use Illuminate\Foundation\Application;
use Illuminate\Foundation\Bootstrap;
use Illuminate\Http\Request;
use Illuminate\Http\Resources\Json\JsonResource;
use Illuminate\Support\Facades\Route;
use Illuminate\Support\Facades\Schema;

class Author extends Model
{
    protected $guarded = [];
}

class Book extends Model
{
    protected $guarded = [];
    protected $casts = ['chapters' => 'array'];
    protected $attributes = ['published' => null, 'author_id' => null, 'chapters' => '[]'];

    public function author()
    {
        return $this->belongsTo(Author::class);
    }
}

class Kernel extends Illuminate\Foundation\Http\Kernel
{
    protected $bootstrappers = [
        Bootstrap\HandleExceptions::class,
        Bootstrap\RegisterFacades::class,
        Bootstrap\RegisterProviders::class,
        Bootstrap\BootProviders::class,
    ];
    protected $middleware = [
        Illuminate\Foundation\Http\Middleware\TrimStrings::class,
        Illuminate\Foundation\Http\Middleware\ConvertEmptyStringsToNull::class,
    ];
}

function seed()
{
    Schema::create('authors', function ($table) {
        $table->id();
        $table->string('name');
        $table->timestamps();
    });
    Schema::create('books', function ($table) {
        $table->id();
        $table->string('title');
        $table->string('genre');
        $table->integer('pages');
        $table->date('published')->nullable();
        $table->foreignId('author_id')->nullable();
        $table->json('chapters');
        $table->timestamps();
    });
    $seed = json_decode(file_get_contents('seed.json'), true);
    app('db')->transaction(function () use ($seed) {
        foreach ($seed['authors'] as $author) Author::create($author);
        foreach ($seed['books'] as $book) Book::create($book);
    });
}

function validated(Request $request, array $presence)
{
    return $request->validate([
        'title' => [...$presence, 'string'],
        'genre' => [...$presence, 'string'],
        'pages' => [...$presence, 'integer', 'min:1'],
        'published' => 'nullable|date',
        'author_id' => 'nullable|exists:authors,id',
        'chapters' => 'array',
        'chapters.*.title' => 'required|string',
    ]);
}

function api(string $prefix, string $pager, bool $resources)
{
    $one = fn ($record) => $resources ? new JsonResource($record) : $record;
    $many = fn ($query) => $resources ? JsonResource::collection($query->$pager()) : $query->$pager();
    $books = fn () => Book::with(request('include') === 'author' ? ['author'] : []);

    Route::get("$prefix/authors", fn () => $many(Author::when(request('id'), fn ($q, $ids) => $q->whereIn('id', $ids))));
    Route::get("$prefix/authors/{id}", fn ($id) => $one(Author::findOrFail($id)));
    Route::get("$prefix/books", fn () => $many($books()->where(request()->only('genre', 'author_id'))));
    Route::get("$prefix/books/{id}", fn ($id) => $one($books()->findOrFail($id)));
    Route::post("$prefix/books", fn (Request $request) => $one(Book::create(validated($request, ['required']))));
    Route::match(['PUT', 'PATCH'], "$prefix/books/{id}", function (Request $request, $id) use ($one) {
        return $one(tap(Book::findOrFail($id))->update(validated($request, ['sometimes', 'required'])));
    });
    Route::delete("$prefix/books/{id}", function ($id) {
        Book::findOrFail($id)->delete();
        return response()->noContent();
    });
}

$folder = getcwd();
$database = "$folder/library.sqlite3";
$isFirstRequest = !file_exists($database);
if ($isFirstRequest) {
    touch($database);
    mkdir("$folder/bootstrap/cache", 0777, true);
}

$app = new Application($folder);
$app->instance('env', 'production');
$app->instance('config', new Illuminate\Config\Repository([
    'app' => [
        'locale' => 'en',
        'fallback_locale' => 'en',
        'providers' => [
            Illuminate\Database\DatabaseServiceProvider::class,
            Illuminate\Filesystem\FilesystemServiceProvider::class,
            Illuminate\Foundation\Providers\FoundationServiceProvider::class,
            Illuminate\Pagination\PaginationServiceProvider::class,
            Illuminate\Session\SessionServiceProvider::class,
            Illuminate\Translation\TranslationServiceProvider::class,
            Illuminate\Validation\ValidationServiceProvider::class,
            Illuminate\View\ViewServiceProvider::class,
        ],
    ],
    'database' => ['default' => 'sqlite', 'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => $database]]],
    'logging' => ['default' => 'errorlog', 'channels' => ['errorlog' => ['driver' => 'errorlog']]],
    'session' => ['driver' => 'array', 'lifetime' => 120, 'cookie' => 'session'],
    'view' => ['paths' => [], 'compiled' => $folder],
]));
$app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);

$app->booted(function () use ($isFirstRequest) {
    if ($isFirstRequest) seed();
    // An application's skeleton holds these sentences, and the framework's package does not.
    app('translator')->addLines([
        'validation.required' => 'The :attribute field is required.',
        'validation.exists' => 'The selected :attribute is invalid.',
        'validation.min.numeric' => 'The :attribute must be at least :min.',
    ], 'en');
    api('resources', 'paginate', true);
    api('bare', 'paginate', false);
    api('simple', 'simplePaginate', false);
    api('simple-resources', 'simplePaginate', true);
    api('cursors', 'cursorPaginate', false);
});

$app->make(Kernel::class)->handle(Request::capture())->send();
