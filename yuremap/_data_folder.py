"""The folder that holds an installation's database and secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs
from django.core.exceptions import ImproperlyConfigured


def data_folder() -> Path:
    given = os.environ.get("YUREMAP_DATA_DIR")
    folder = Path(given).expanduser().resolve() if given else platformdirs.user_data_path("yuremap", False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"YUREMAP_DATA_DIR: cannot use {folder}: {error.strerror}") from None
    return folder


def secret_key(folder: Path) -> str:
    """Made once. It appears whole or not at all, so processes that start together agree on it."""
    path = folder / "secret_key"
    if not path.exists():
        descriptor, temporary = tempfile.mkstemp(dir=folder)
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_urlsafe(50))
            file.flush()
            os.fsync(descriptor)
        # On Windows a rename refuses to overwrite, as a link does elsewhere.
        with suppress(FileExistsError):
            (os.rename if os.name == "nt" else os.link)(temporary, path)
        Path(temporary).unlink(missing_ok=True)
    return path.read_text().strip()
