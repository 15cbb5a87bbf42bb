# Django REST framework in one file. It serves the same books and authors under each of these prefixes:
#   /pages, /offsets, /cursors  one pager each, on the default router, which also takes a ".json" suffix
#   /simple                     the page pager, on the simple router, which takes no suffix
#   /unpaged                    no pager, which is the framework's default
#   /linked                     hyperlinked records, which have a "url" and no id
# Spectacular describes each at <prefix>/schema/.
import json
import sys
from wsgiref.simple_server import make_server

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="made-up",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=[
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "rest_framework",
        "django_filters",
        "drf_spectacular",
    ],
    MIDDLEWARE=["django.middleware.common.CommonMiddleware"],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    STATIC_URL="/static/",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    REST_FRAMEWORK={
        "PAGE_SIZE": 40,
        "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
        "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    },
)
django.setup()

from django.core.validators import MinValueValidator
from django.core.wsgi import get_wsgi_application
from django.db import connection, models
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework import pagination, routers, serializers, viewsets


class Author(models.Model):
    name = models.CharField(max_length=100)

    class Meta:
        app_label = "library"
        ordering = ["id"]


class Book(models.Model):
    title = models.CharField(max_length=100)
    genre = models.CharField(max_length=100)
    pages = models.IntegerField(validators=[MinValueValidator(1)])
    published = models.DateField(null=True)
    author = models.ForeignKey(Author, null=True, on_delete=models.CASCADE)
    chapters = models.JSONField(default=list)

    class Meta:
        app_label = "library"
        ordering = ["id"]


class ChapterSerializer(serializers.Serializer):
    title = serializers.CharField()


class IdCursorPagination(pagination.CursorPagination):
    ordering = "id"


def api(prefix, pager, router=routers.DefaultRouter, base=serializers.ModelSerializer):
    class AuthorSerializer(base):
        class Meta:
            model = Author
            fields = "__all__"

    class BookSerializer(base):
        chapters = ChapterSerializer(many=True, required=False)

        class Meta:
            model = Book
            fields = "__all__"

        def validate(self, values):
            if "title" in values and values["title"] == values.get("genre"):
                raise serializers.ValidationError("A genre is no title.")
            return values

    class AuthorViewSet(viewsets.ModelViewSet):
        queryset = Author.objects.all()
        serializer_class = AuthorSerializer
        pagination_class = pager
        filterset_fields = {"id": ["in"]}

    class BookViewSet(viewsets.ModelViewSet):
        queryset = Book.objects.all()
        serializer_class = BookSerializer
        pagination_class = pager
        filterset_fields = {"id": ["in"], "genre": ["exact"], "author": ["exact", "in"], "pages": ["exact", "gte"]}

    routes = router()
    routes.register("authors", AuthorViewSet)
    routes.register("books", BookViewSet)
    # Hyperlinks are looked up by names with no namespace, so only the hyperlinked API goes without one.
    urls = routes.urls if base is serializers.HyperlinkedModelSerializer else (routes.urls, prefix)
    resources = path(f"{prefix}/", include(urls))
    return [resources, path(f"{prefix}/schema/", SpectacularAPIView.as_view(urlconf=[resources]))]


urlpatterns = [
    *api("pages", pagination.PageNumberPagination),
    *api("offsets", pagination.LimitOffsetPagination),
    *api("cursors", IdCursorPagination),
    *api("simple", pagination.PageNumberPagination, router=routers.SimpleRouter),
    *api("unpaged", None),
    *api("linked", pagination.PageNumberPagination, base=serializers.HyperlinkedModelSerializer),
]

with connection.schema_editor() as schema:
    schema.create_model(Author)
    schema.create_model(Book)
with open("seed.json") as file:
    seed = json.load(file)
Author.objects.bulk_create(Author(**author) for author in seed["authors"])
Book.objects.bulk_create(Book(**book) for book in seed["books"])

# One thread, because a database in memory belongs to the thread that opened it.
make_server("127.0.0.1", int(sys.argv[1]), get_wsgi_application()).serve_forever()
