"""The SDK against a healthy service."""

import asyncio
import os
import signal
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from fuzzyfreight import (
    AsyncClient,
    Cancelled,
    Changes,
    Client,
    InvalidInput,
    JobNotFound,
    LimitExceeded,
    Problem,
    ServiceError,
    ServiceUnavailable,
)
from fuzzyfreight_workers import solve
from tests.support.problems import (
    ENDLESS,
    TOWNS_VALUE,
    diagonal,
    diagonal_value,
    endless,
    one_depot,
    products,
    products_value,
    states_of,
    submit_long,
    towns,
    wait_until_running,
)
from tests.support.stack import free_port


def test_solve_gives_the_solution_that_solving_in_process_gives(client):
    solution = client.solve(towns())
    assert (solution.status, solution.value) == ("optimal", TOWNS_VALUE)
    assert solution == solve(towns())


def test_a_problem_of_24_megabytes_goes_through_and_back(client):
    solution = client.solve(diagonal(1000))
    assert (solution.status, solution.value) == ("optimal", diagonal_value(1000))
    assert len(solution.allocations) == 1000


def test_a_long_solution_arrives_whole(client):
    solution = client.solve(one_depot(60_000))
    assert solution.value == 120_000
    assert solution.destinations[-1] == "customer number 59999"
    assert solution.to_array().sum() == 60_000


def test_infeasibility_is_a_result(client):
    solution = client.solve(Problem(costs=[[1, None]], supply=[5], demand=[2, 3], destinations=["near", "cut off"]))
    assert solution.status == "infeasible"
    assert "cut off" in solution.message


def test_an_unknown_method_is_refused_before_it_is_queued(client):
    before = next(client.jobs(), None)
    with pytest.raises(InvalidInput, match="exact") as caught:
        client.submit(towns(), method="exakt")
    assert caught.value.violations[0].field == "method"
    assert next(client.jobs(), None) == before


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda client: client.solve({"costs": [[1]]}), "problem"),
        (lambda client: client.solve(towns(), metod="asm"), "options"),
        (lambda client: client.submit(towns(), queue_priority="urgent"), "queue_priority"),
        (lambda client: client.submit(towns(), request_id=12), "request_id"),
        (lambda client: client.submit(towns(), request_id="x" * 129), "request_id"),
        (lambda client: list(client.jobs("done")), "state"),
        (lambda client: list(client.compare(towns(), methods="exact")), "methods"),
        (lambda client: list(client.solve_batch([towns(), None])), "problems[1]"),
        (lambda client: client.job("\ud800"), "job_id"),
        (lambda client: client.job("any").result(timeout=-1), "timeout"),
        (lambda client: list(client.submit(towns()).events(after=99)), "after_event"),
        (lambda client: Client("localhost:1", api_key="two words"), "api_key"),
        (lambda client: Client("http://localhost:1"), "address"),
        (lambda client: Client("localhost:1", tls_ca="no-such.pem"), "tls_ca"),
    ],
)
def test_a_bad_argument_is_refused_by_name(client, call, field):
    with pytest.raises(InvalidInput) as caught:
        call(client)
    assert caught.value.violations[0].field == field


def test_another_client_finds_a_job_by_its_id(stack, client):
    job = client.submit(towns(), queue_priority="high")
    with stack.client() as other:
        assert other.job(job.id).result().value == TOWNS_VALUE
    info = job.info()
    assert (info.state, info.message, info.attempts, info.queue_priority) == ("succeeded", "optimal", 1, "high")
    assert info.created <= info.started <= info.ended
    assert (info.expires - info.ended).days == 1


def test_events_resume_after_any_number(client):
    job = client.submit(towns())
    assert states_of(job) == ["queued", "running", "succeeded"]
    events = list(job.events())
    for after in range(len(events) + 1):
        assert list(job.events(after)) == events[after:]


def test_a_repeated_request_id_gives_the_first_job_until_it_is_deleted(client):
    request_id = f"week 12: {uuid.uuid4()} \N{TRACTOR}\0"
    first = client.submit(towns(), request_id=request_id)
    assert client.submit(towns(), request_id=request_id, method="exact").id == first.id
    assert client.solve(towns(), request_id=request_id).value == TOWNS_VALUE
    assert first.info().request_id == request_id
    for problem, options in [(diagonal(2), {}), (towns(), {"whole_units": True})]:
        with pytest.raises(InvalidInput, match="request_id: this request id has been used"):
            client.submit(problem, request_id=request_id, **options)
    first.delete()
    assert client.submit(diagonal(2), request_id=request_id).id != first.id


def test_an_uploaded_problem_repeats_by_its_contents(client):
    request_id = uuid.uuid4().hex
    assert len({client.submit(diagonal(220), request_id=request_id).id for _ in range(2)}) == 1
    with pytest.raises(InvalidInput, match="request_id"):
        client.submit(diagonal(220, cost=2), request_id=request_id)


def test_cancel_stops_a_running_kernel_and_frees_its_worker(client):
    job = wait_until_running(submit_long(client))
    next(event for event in job.events() if event.progress and event.progress.iterations)
    waiting = client.submit(towns())
    assert job.cancel().state == "cancelled"
    assert waiting.result(timeout=10).value == TOWNS_VALUE  # by the one process that there is
    with pytest.raises(Cancelled):
        job.result()
    assert states_of(job) == ["queued", "running", "cancelled"]


def test_cancel_leaves_a_finished_job_as_it_is(client):
    job = client.submit(towns())
    job.result()
    assert job.cancel().state == "succeeded"
    assert job.result().value == TOWNS_VALUE


def test_a_time_limit_gives_a_plan_with_its_bound_or_no_solution(client):
    solution = client.solve(products(1500), time_limit=0.01)
    assert solution.status in ("feasible", "no_solution")
    if solution.has_plan:
        assert solution.bound <= products_value(1500) <= solution.value


def test_waiting_jobs_run_by_priority_and_a_cancelled_one_never_runs(client):
    blocker = wait_until_running(submit_long(client))
    jobs = {name: client.submit(diagonal(120), queue_priority=name) for name in ("low", "normal", "high")}
    dropped = client.submit(towns())
    with pytest.raises(TimeoutError):
        dropped.result(timeout=0.05)
    with pytest.raises(ServiceError) as caught:
        dropped.delete()
    assert caught.value.reason == "JOB_NOT_FINISHED"
    dropped.cancel()
    blocker.cancel()
    jobs["low"].result()
    assert sorted(jobs, key=lambda name: jobs[name].info().started) == ["high", "normal", "low"]
    assert states_of(dropped) == ["queued", "cancelled"]


def test_an_interrupted_solve_cancels_its_job(client):
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.solve(endless(), **ENDLESS, on_progress=interrupt)
    assert next(client.jobs()).state == "cancelled"


def test_jobs_are_listed_newest_first_across_pages(client):
    results = sorted(client.solve_batch([diagonal(2)] * 230), key=lambda result: -result.index)
    assert [info.id for info in client.jobs()][:230] == [result.job_id for result in results]
    assert not {result.job_id for result in results} & {info.id for info in client.jobs("cancelled")}


def test_a_deleted_job_is_gone(client):
    job = client.submit(towns())
    job.result()
    job.delete()
    for call in (job.info, job.result, job.cancel, job.delete, client.job("ff:*").info):
        with pytest.raises(JobNotFound):
            call()


def test_what_ifs_chain_and_outlive_the_job_that_they_change(client):
    base = client.submit(towns())
    first = base.what_if(demand={"Ely": 80})
    base.delete()
    assert first.result().value == 60 * 5.5 + 80 * 3.75
    assert first.info().base_job_id == base.id
    second = first.what_if(Changes(lanes=[{"source": "York", "destination": "Ely", "cost": 1}]))
    first.delete()
    assert second.result().value == 60 * 5.5 + 80 * 1


def test_what_ifs_on_a_large_problem_leave_it_as_it_was(client):
    base = client.submit(diagonal(250))
    for cost in (0.5, -2):
        lane = {"source": "S1", "destination": "D1", "cost": cost}
        assert base.what_if(lanes=[lane]).result().value == 249 + cost
    assert base.what_if(demand={"D9": 0}).result().value == 249
    assert client.submit(diagonal(250, cost=2)).what_if().result().value == 500


def count_links(stack, job):
    with stack.store() as store:
        return sum(entry.startswith(b"C") for entry in store.lrange(f"ff:inputs:{job.id}", 0, -1))


@pytest.mark.parametrize(("size", "most_links"), [(10, 0), (100, 3), (450, 6)])
def test_each_link_of_a_chain_has_all_the_changes_before_it_and_none_of_a_branch(stack, client, size, most_links):
    job, links = client.submit(diagonal(size)), []
    for place in range(1, 7):
        lane = {"source": f"S{place}", "destination": f"D{place}"}
        if place == 4:
            assert job.what_if(lanes=[lane | {"cost": -5}]).result().value == size - 3 - 6
        arguments = {"lanes": [lane | {"cost": 0}], "request_id": f"link {place} of {size}"}
        base, job = job, job.what_if(**arguments)
        assert job.result().value == size - place
        links.append(count_links(stack, job))
    assert base.what_if(**arguments).id == job.id
    assert max(links) == most_links
    assert solve(job.problem()).value == size - 6


def test_a_chain_of_what_ifs_on_a_large_problem_has_an_end(stack, client):
    job = client.submit(diagonal(450)).what_if(demand={"D1": 0})
    with stack.store() as store:  # stands for 255 more
        store.lpush(f"ff:inputs:{job.id}", *[store.lindex(f"ff:inputs:{job.id}", 0)] * 255)
    with pytest.raises(LimitExceeded, match="256"):
        job.what_if(demand={"D2": 0})


def test_solve_gives_its_jobs_id_and_a_request_id_finds_it(client):
    accepted, request_id = [], uuid.uuid4().hex
    solution = client.solve(towns(), on_accept=accepted.append, request_id=request_id)
    assert accepted == [solution.job_id] == [client.find_job(request_id).id]
    assert client.job(solution.job_id).problem().to_json() == towns().to_json()
    client.job(solution.job_id).delete()
    with pytest.raises(JobNotFound):
        client.find_job(request_id)


def test_a_blocking_client_works_inside_an_event_loop_and_after_it(client):
    async def start():
        return next(events)

    events = client.submit(towns()).events()
    assert asyncio.run(start()).state == "queued"
    assert list(events)[-1].state == "succeeded"


def test_a_what_if_says_which_shipments_moved(client):
    solution = client.submit(towns()).what_if(demand={"Ely": 95}).result()
    assert [(move.source, move.destination) for move in solution.moved] == [("Leeds", "Ely")]


def test_a_what_if_keeps_the_options_that_it_does_not_replace(client):
    base = client.submit(towns(), ranking="graded-mean")
    assert base.what_if(demand={"Ely": 80}, whole_units=True).result().ranking == "graded-mean"
    assert base.what_if(demand={"Ely": 80}, ranking="expected").result().ranking == "expected"


def test_a_what_if_with_an_unknown_name_is_refused(client):
    with pytest.raises(InvalidInput, match="Elly"):
        client.submit(towns()).what_if(demand={"Elly": 80})


def test_threads_share_a_client(client):
    with ThreadPoolExecutor(8) as pool:
        values = list(pool.map(lambda cost: client.solve(diagonal(4, cost)).value, range(40)))
    assert values == [diagonal_value(4, cost) for cost in range(40)]


def test_a_missing_service_is_named_in_the_error():
    address = f"127.0.0.1:{free_port()}"
    with Client(address, retry_for=0.1) as client, pytest.raises(ServiceUnavailable, match=address):
        client.solve(towns())
    with pytest.raises(ServiceError, match="closed"):
        client.methods()


def test_the_async_client_does_all_that_the_blocking_one_does(stack):
    client = AsyncClient(stack.address)  # before any loop runs

    async def scenario():
        async with client:
            small, large = await asyncio.gather(client.solve(towns()), client.solve(diagonal(300)))
            assert (small.value, large.value) == (TOWNS_VALUE, diagonal_value(300))
            assert "exact" in [method.name for method in await client.methods()]

            job = await client.submit(towns())
            changed = await job.what_if(demand={"Ely": 80})
            assert (await changed.result()).value == 630
            assert [event.state async for event in job.events() if event.state] == ["queued", "running", "succeeded"]
            assert (await anext(client.jobs())).id == changed.id
            assert (await job.cancel()).state == "succeeded"
            await job.delete()
            with pytest.raises(JobNotFound):
                await client.job(job.id).info()
            with pytest.raises(InvalidInput):
                await client.solve(towns(), method="guess")

            batch = client.solve_batch(diagonal(3, cost) for cost in range(5))
            assert {result.index: result.solution.value async for result in batch} == {n: 3 * n for n in range(5)}
            assert [line.solution.value async for line in client.compare(towns(), methods=["exact"])] == [TOWNS_VALUE]

    asyncio.run(scenario())


def test_cancelling_an_async_solve_cancels_its_job(stack):
    async def scenario():
        async with AsyncClient(stack.address) as client:
            is_solving = asyncio.Event()
            task = asyncio.create_task(client.solve(endless(), **ENDLESS, on_progress=lambda _: is_solving.set()))
            await is_solving.wait()
            job = client.job((await anext(client.jobs())).id)
            with pytest.raises(TimeoutError):
                await job.result(timeout=0.05)
            task.cancel()
            with pytest.raises(Cancelled):
                await job.result()

    asyncio.run(scenario())


@pytest.mark.parametrize("ending", ["Ctrl-C", "close"])
def test_a_blocking_wait_on_a_quiet_stream_can_be_ended(stack, client, ending):
    wait_until_running(submit_long(client))
    with stack.client() as waiting:
        end = waiting.close if ending == "close" else lambda: os.kill(os.getpid(), signal.SIGINT)
        with pytest.raises(ServiceError if ending == "close" else KeyboardInterrupt):
            waiting.solve(towns(), on_accept=lambda _: threading.Timer(0.1, end).start())
    assert next(client.jobs()).state == ("queued" if ending == "close" else "cancelled")
