"""Validates a problem before it is queued: a small one on the spot, a larger one on a thread, the rest in a process."""

import contextlib
from dataclasses import dataclass, replace

from fuzzyfreight._model.network import Instance, Network
from fuzzyfreight._model.options import Options
from fuzzyfreight._wire.instance import JSON, instance_from_bytes, is_too_plain
from fuzzyfreight_server.offload import Offloader
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.jobs import connection, inputs
from fuzzyfreight_workers.jobs.records import Refusal
from fuzzyfreight_workers.jobs.store import StoredProblem

_ON_THE_SPOT_BYTES = 2**14
_ON_A_THREAD_BYTES = 2**25
_ON_A_THREAD_PLAIN_BYTES = 2**22

# A what-if is stored as its base's problem and a chain of changes. So that the chain stays short, the changed problem
# is stored whole once that takes few enough bytes for each link that it replaces.
_SNAPSHOT_BYTES_PER_CHANGE = 2**16
_MOST_SNAPSHOT_BYTES = 2**22
_MOST_CHANGES = 256


@dataclass(frozen=True)
class Question:
    """May this be solved? With `methods` (all, if empty): which of them apply?"""

    problem: StoredProblem
    options: Options
    base_id: str = ""
    changes: bytes = b""
    methods: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Answer:
    candidates: tuple[registry.Candidate, ...] = ()
    snapshot: bytes = b""
    """A what-if's changed problem, if that is to be stored whole."""


class _TooPlain(Exception):
    pass


class _Judge:
    """Answers questions in whichever thread or process it is asked."""

    def __init__(self, settings: GatewaySettings, max_plain_bytes: int) -> None:
        self._client = connection.connect(settings)
        self._max_points = settings.max_points
        self._max_lanes = settings.max_lanes
        self._max_plain_bytes = max_plain_bytes
        self._recent = inputs.RecentProblems(settings.max_points)

    def answer(self, question: Question) -> Answer:
        stored, chain = question.problem, []
        if question.base_id:
            chain = [*inputs.read_changes(self._client, question.base_id), question.changes]
        if len(chain) > _MOST_CHANGES:
            message = f"for a problem this large, a chain of what-ifs may be {_MOST_CHANGES} long"
            raise Refusal("TOO_MANY_CHANGES", f"{message}: submit the changed problem itself")
        problem = self._recent.load(stored.id, lambda: self._decode(stored), chain)
        if isinstance(problem, Network):
            self._check_expansion(problem)
        if question.methods is not None:
            return Answer(tuple(registry.list_candidates(problem, question.options, question.methods or None)))
        registry.admit(problem, question.options)
        is_due = stored.size + sum(map(len, chain)) <= min(
            len(chain) * _SNAPSHOT_BYTES_PER_CHANGE, _MOST_SNAPSHOT_BYTES
        )
        return Answer(snapshot=inputs.encode_problem(problem) if is_due else b"")

    def _check_expansion(self, network: Network) -> None:
        """A short message can stand for more lanes, or more sites by product and period, than a worker has room for."""
        nodes = len(network.sites) * max(len(network.products), 1) * max(len(network.period_names), 1)
        for count, things in ((network.lane_count, "lanes"), (nodes, "sites")):
            if count > self._max_lanes:
                size = f"with groups, products and periods multiplied out, the network has up to {count:,} {things}"
                raise Refusal("PROBLEM_TOO_LARGE", f"{size}; the limit is {self._max_lanes:,} (FUZZYFREIGHT_MAX_LANES)")

    def _decode(self, stored: StoredProblem) -> Instance:
        tagged = stored.data if len(stored.data) == stored.size else inputs.read_problem(self._client, stored.id)
        if len(tagged) < stored.size:
            raise Refusal("UPLOAD_NOT_FOUND", "the problem expired or was deleted while it was being read")
        encoding, data = inputs.split_tag(tagged)
        if is_too_plain(encoding, data, self._max_plain_bytes):
            raise _TooPlain("its JSON passes" if encoding == JSON else "its plain numbers pass")
        return instance_from_bytes(encoding, data, most_points=self._max_points)


class Validator:
    def __init__(self, settings: GatewaySettings, offloader: Offloader) -> None:
        self._settings = settings
        self._offloader = offloader
        self._judge = _Judge(settings, _ON_A_THREAD_PLAIN_BYTES)

    async def ask(self, question: Question) -> Answer:
        """Raise InvalidInput or Refusal unless the problem may be queued."""
        if len(question.problem.data) == question.problem.size <= _ON_THE_SPOT_BYTES:
            return self._judge.answer(question)
        if question.problem.size <= _ON_A_THREAD_BYTES:
            with contextlib.suppress(_TooPlain):
                return await self._offloader.run_on_thread(self._judge.answer, question)
        # A problem that comes inside its request has a new id on each try.
        key = replace(question, problem=replace(question.problem, id="")) if question.problem.data else question
        return await self._offloader.run_in_process(key, _answer_apart, self._settings, question)


def _answer_apart(settings: GatewaySettings, question: Question) -> Answer:
    try:
        return _Judge(settings, settings.max_plain_bytes).answer(question)
    except _TooPlain as fault:
        limit = f"{settings.max_plain_bytes:,} bytes (FUZZYFREIGHT_MAX_PLAIN_BYTES)"
        raise Refusal("PROBLEM_TOO_LARGE", f"send the problem packed, since {fault} {limit}") from None
