"""The WSGI application."""

import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "yuremap.settings")
application = get_wsgi_application()
# Loading the views now spares the first resident the wait.
get_resolver().check()
