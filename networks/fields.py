"""A JSON column that takes messages and numpy numbers as they are."""

import json
import re
from typing import Any

import numpy as np
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from networks.messages import Text

# PostgreSQL refuses NUL and lone surrogates in JSON, and messages quote whatever a file held.
_UNSTORABLE = re.compile(r"(\\\\)|\\u0000|[\ud800-\udfff]")


class MessageEncoder(DjangoJSONEncoder):
    def default(self, o: Any) -> Any:
        if isinstance(o, Text):
            return o.to_json()
        if isinstance(o, np.ndarray | np.generic):
            return o.tolist()
        return super().default(o)

    def encode(self, o: Any) -> str:
        self.ensure_ascii = False
        return _UNSTORABLE.sub(lambda match: match[1] or "\ufffd", super().encode(o))


def plain_json(value: Any) -> Any:
    """The value as it would come back from such a column."""
    return json.loads(json.dumps(value, cls=MessageEncoder))


class MessageJSONField(models.JSONField):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "encoder": MessageEncoder})

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        kwargs.pop("encoder")
        return name, path, args, kwargs
