"""Version 0.1.0 of the service ignores the fields that it does not know. Later versions refuse them."""

from __future__ import annotations

from google.protobuf.message import Message

# The highest field number that 0.1.0 knows, in each message that has gained some since, and in those that hold one.
_LAST_KNOWN = {
    "BatchItem": 3,
    "Changes": 3,
    "CompareRequest": 6,
    "FuzzyVector": 2,
    "GetJobRequest": 1,
    "LaneChange": 6,
    "ListJobsRequest": 3,
    "Objective": 2,
    "Problem": 13,
    "QuantityChange": 2,
    "SolveBatchRequest": 3,
    "SolveOptions": 14,
    "SolveRequest": 6,
    "SubmitJobRequest": 6,
    "UploadProblemRequest": 2,
    "WatchJobRequest": 2,
    "WhatIf": 2,
}


def find_later_field(message: Message) -> str:
    """Name a field of this message that 0.1.0 would ignore, if there is one."""
    if (last := _LAST_KNOWN.get(message.DESCRIPTOR.name)) is None:
        return ""
    for field, value in message.ListFields():
        if field.number > last:
            return str(field.name)
        if field.message_type:
            for inner in value if field.is_repeated else [value]:
                if found := find_later_field(inner):
                    return f"{field.name}.{found}"
    return ""
