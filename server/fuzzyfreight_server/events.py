"""Brings jobs' events to the calls that wait for them, over one Redis connection for the whole gateway.

The announcements are only a shortcut. Whenever one may have been missed, or a reader has fallen behind, the events
are read from the job's list instead, so that each follower gets each event once and in order.
"""

import asyncio
import contextlib
import struct
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import redis.asyncio

from fuzzyfreight_workers.jobs.records import Refusal
from fuzzyfreight_workers.jobs.store import JobStore

_CHANNEL = "ff:news"
_SILENCE_SECONDS = 2
_RECORD = struct.Struct(">32sII")  # as `append_event` in lua/shared/base.lua writes it
_BUFFER_BYTES = 2**18  # held for one follower, give or take one event
_JOBS_PER_READ = 256


class Event(NamedTuple):
    """An entry in a job's history. It is empty if the job has been deleted."""

    job_id: str
    number: int
    entry: bytes


class EventHub:
    def __init__(self, client: redis.asyncio.Redis, store: JobStore) -> None:
        self._client = client
        self.store = store
        self.followers: dict[str, set[Follower]] = {}
        self.is_listening = False
        self.open_streams = 0

    @contextlib.contextmanager
    def open_follower(self) -> Iterator["Follower"]:
        follower = Follower(self)
        self.open_streams += 1
        try:
            yield follower
        finally:
            self.open_streams -= 1
            follower.drop_all()

    async def listen(self) -> None:
        known = None
        while True:
            history = await self._identify_history()
            if history is None or history != known:
                for follower in chain(*self.followers.values()):
                    follower.interrupt()
            known = history
            with contextlib.suppress(redis.RedisError, OSError):  # the monitor reports an outage
                async with self._client.pubsub() as channel:
                    await self._receive(channel)
            self.is_listening = False
            await asyncio.sleep(0.05)

    async def _identify_history(self) -> str | None:
        """Redis changes this id at a restart or a failover, either of which may have lost the latest events."""
        try:
            return str((await self._client.info("replication"))["master_replid"])
        except (redis.RedisError, OSError, KeyError):
            return None

    async def _receive(self, channel: redis.asyncio.client.PubSub) -> None:
        """Return once an announcement of our own goes unheard: the subscription no longer reaches the primary."""
        await channel.subscribe(_CHANNEL)
        is_calling = False
        while (message := await channel.get_message(timeout=_SILENCE_SECONDS)) or not is_calling:
            is_calling = message is None
            if message is None:
                await self._client.publish(_CHANNEL, b"")
            elif message["type"] == "message":
                self._deliver(message["data"])
            elif message["type"] == "subscribe":
                self.is_listening = True
                for job_id, followers in self.followers.items():
                    for follower in followers:
                        follower.schedule_read(job_id)

    def _deliver(self, data: bytes) -> None:
        end = 0
        while end < len(data):
            raw_id, number, length = _RECORD.unpack_from(data, end)
            end += _RECORD.size + length
            for follower in self.followers.get(raw_id.decode(), ()):
                follower.hear(Event(raw_id.decode(), number, data[end - length : end]))


class Follower:
    """One call's place in the histories of one or more jobs."""

    def __init__(self, hub: EventHub) -> None:
        self._hub = hub
        self._seen: dict[str, int] = {}
        self._to_read: dict[str, None] = {}
        self._events: list[Event] = []
        self._bytes = 0
        self._expected: dict[str, list[Event]] = {}  # with what has been heard of each meanwhile
        self._is_interrupted = False
        self._woken = asyncio.Event()

    def expect(self, job_id: str) -> None:
        """Follow a job that is about to be stored, which spares reading what would otherwise be missed."""
        self._expected[job_id] = []
        self.follow(job_id)

    def confirm(self, job_id: str) -> None:
        """Say that an expected job has been stored. Its events wait for this, since replicas may yet lack it."""
        for event in self._expected.pop(job_id):
            self.hear(event)
        if job_id in self._to_read:
            self.wake()

    def follow(self, job_id: str, after: int = 0) -> None:
        self._seen[job_id] = after
        self._hub.followers.setdefault(job_id, set()).add(self)
        if job_id not in self._expected or not self._hub.is_listening:
            self.schedule_read(job_id)

    def drop(self, job_id: str) -> None:
        del self._seen[job_id]
        self._to_read.pop(job_id, None)
        self._expected.pop(job_id, None)
        self._hub.followers[job_id].discard(self)
        if not self._hub.followers[job_id]:
            del self._hub.followers[job_id]

    def drop_all(self) -> None:
        for job_id in list(self._seen):
            self.drop(job_id)

    def wake(self) -> None:
        self._woken.set()

    def interrupt(self) -> None:
        """End the call, unless it has seen nothing that Redis could have lost. Its caller can then resume it."""
        if any(self._seen.values()):
            self._is_interrupted = True
            self.wake()

    def schedule_read(self, job_id: str) -> None:
        self._to_read[job_id] = None
        self.wake()

    def hear(self, event: Event) -> None:
        due = self._seen[event.job_id] + 1
        if event.job_id in self._expected:
            self._expected[event.job_id].append(event)
        elif event.number == due and event.entry and self._bytes < _BUFFER_BYTES:
            self._add(event)
        elif event.number >= due:
            self.schedule_read(event.job_id)

    async def take_events(self) -> Sequence[Event]:
        """Wait for events. After `wake` there may be none."""
        await self._woken.wait()
        self._woken.clear()
        if self._is_interrupted:
            raise Refusal("STORE_UNAVAILABLE", "the job store has stopped or failed over; try again shortly")
        if readable := [job_id for job_id in self._to_read if job_id not in self._expected]:
            await self._read(readable[:_JOBS_PER_READ])
            if len(readable) > _JOBS_PER_READ:
                self.wake()
        events, self._events, self._bytes = self._events, [], 0
        return events

    def _add(self, event: Event) -> None:
        self._seen[event.job_id] = event.number
        self._events.append(event)
        self._bytes += len(event.entry)
        self.wake()

    async def _read(self, job_ids: list[str]) -> None:
        cursors = [(job_id, self._seen[job_id]) for job_id in job_ids]
        for job_id in job_ids:
            del self._to_read[job_id]
        replies = await self._hub.store.read(cursors, _BUFFER_BYTES)
        for (job_id, cursor), (total, entries) in zip(cursors, replies, strict=False):
            for number, entry in enumerate(entries, cursor + 1):
                if number > self._seen[job_id]:  # it may have been announced during the read
                    self._add(Event(job_id, number, entry))
            if total == 0:
                self._events.append(Event(job_id, 0, b""))
            elif total < cursor:
                self.interrupt()
            elif total > self._seen[job_id]:
                self.schedule_read(job_id)
        for job_id in job_ids[len(replies) :]:
            self.schedule_read(job_id)
