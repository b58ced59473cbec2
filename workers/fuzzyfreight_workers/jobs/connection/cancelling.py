"""Ends a task that may be in the middle of a call to Redis."""

import asyncio
from typing import Any


async def end_task(task: asyncio.Task[Any]) -> None:
    """Cancel a task that talks to Redis until it ends. Before Python 3.12, a cancel during a send can be lost."""
    while task.cancel():
        await asyncio.wait([task], timeout=0.1)
