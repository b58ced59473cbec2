"""Options on the wire."""

from __future__ import annotations

from .._model.options import Options
from ..v1 import options_pb2
from .unknown import refuse_unknown_fields


def options_to_proto(options: Options) -> options_pb2.SolveOptions:
    return options_pb2.SolveOptions(**vars(options))


def options_from_proto(message: options_pb2.SolveOptions, *, strict: bool = True) -> Options:
    """Options that are only to be shown need not be `strict`: those of a later release are then passed over."""
    if strict:
        refuse_unknown_fields(message, "options")
    given = {field.name: value[:] if field.is_repeated else value for field, value in message.ListFields()}
    return Options(**given)
