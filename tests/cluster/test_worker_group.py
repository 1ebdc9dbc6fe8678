import pytest

from ssmc.cluster.worker_group import Ending, WorkerGroup
from ssmc.sweep.errors import RunError

PLENTY = 1e6  # core-seconds of work


class Queue:
    """A batch system in which the test moves the jobs."""

    advice = "Look at the queue."
    remote, lifetime, trouble = True, 3000.0, ""

    def __init__(self):
        self.queued, self.running, self.gone = set(), set(), set()

    def start(self, name, avoid=()):
        self.queued.add(name)

    def stop(self, name):
        self.queued.discard(name)
        self.running.discard(name)

    def ended(self):
        return dict.fromkeys(self.gone, Ending())

    def close(self):
        self.queued.clear()
        self.running.clear()


@pytest.fixture
def queue():
    return Queue()


@pytest.fixture
def group(queue, tmp_path):
    return WorkerGroup(
        queue, lambda: set(queue.running), tmp_path / "log", least=0, most=8, cores=2
    )


def test_it_grows_with_the_work_up_to_its_limit(group, queue):
    for work, jobs in [(0.0, 1), (170.0, 3), (PLENTY, 8), (float("inf"), 8)]:
        group.tend(work)
        assert len(queue.queued) == jobs


def test_it_gives_up_queued_jobs_as_the_work_runs_out_but_keeps_those_at_work(group, queue):
    group.tend(PLENTY)
    working = {queue.queued.pop() for _ in range(3)}
    queue.running |= working
    group.tend(1.0)
    assert (queue.queued, queue.running) == (set(), working)
    group.close()
    assert not queue.running


def test_a_worker_that_leaves_is_replaced(group, queue):
    group.tend(1.0)
    first = queue.queued.pop()
    queue.running.add(first)
    group.tend(1.0)
    assert not queue.queued
    queue.running.clear()
    group.tend(1.0)
    assert len(queue.queued) == 1 and first not in queue.queued


def test_a_worker_that_connects_while_the_group_is_looked_over_has_not_left(group, queue):
    def connected():
        before = set(queue.running)
        for name in queue.queued:
            queue.running.add(name)
            group.places[name] = "tls://a", "n1"
        return before

    group.connected = connected
    for _ in range(3):
        group.tend(1.0)
    assert queue.running == {"ssmc-1"} and not group.hosts.faults


def test_workers_that_cannot_start_are_not_submitted_for_ever(group, queue):
    group.log.write_text("No module named 'distributed'\n")
    with pytest.raises(RunError, match=r"3 workers ended.*queue.*No module named"):
        for _ in range(5):
            group.tend(1.0)
            queue.gone |= queue.queued


def test_each_worker_wanted_has_three_tries(group, queue):
    for _ in range(3):
        group.tend(PLENTY)
        queue.gone |= queue.queued
    with pytest.raises(RunError, match="24 workers ended"):
        group.tend(PLENTY)


def test_false_starts_beside_a_good_worker_end_no_run_and_flood_no_queue(group, queue):
    group.tend(PLENTY)
    queue.running.add(queue.queued.pop())
    for _ in range(20):
        queue.gone |= queue.queued
        group.tend(PLENTY)
    assert len(queue.running) == 1 and len(queue.gone) == 28


def test_a_host_that_kills_its_workers_is_avoided_but_retiring_is_no_fault(group, queue):
    def come_and_go(host):
        group.tend(1.0)
        queue.running.add(name := queue.queued.pop())
        group.hosts.heard_from(name, name, host, 2)
        group.tend(1.0)
        queue.running.clear()
        group.hosts.update({})
        group.hosts.update({})
        group.tend(1.0)

    group.hosts.succeeded("good")
    queue.lifetime = 0.0
    for _ in range(2):
        come_and_go("good")
    assert not group.hosts.faults and not group.hosts.avoided
    queue.lifetime = 3000.0
    for _ in range(2):
        come_and_go("crashing")
    assert group.hosts.avoided == {"crashing"} and "on crashing" in group.hosts.faults[0]
