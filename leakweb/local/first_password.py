"""The generated password, which every start shows again until somebody changes it."""

import json
from contextlib import suppress

from django.contrib.auth.models import User

from leakweb.accounts import ensure_administrator
from leakweb.local.folder import DataFolder

_FILE = "first-password.json"


def administrator(folder: DataFolder | None) -> tuple[str, str | None]:
    """The administrator's name, and the generated password while it holds. With no folder it is shown once."""
    name, password = ensure_administrator()
    if folder is None:
        return name, password
    stored_hash = User.objects.get(username=name).password
    if password:
        folder.write_private(_FILE, json.dumps({"password": password, "hash": stored_hash}))
        return name, password
    with suppress(FileNotFoundError, ValueError):
        kept = json.loads((folder.path / _FILE).read_text())
        if kept["hash"] == stored_hash:
            return name, kept["password"]
        (folder.path / _FILE).unlink()
    return name, None
