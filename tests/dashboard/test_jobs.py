import threading

import pytest

from dashboard.jobs import MOST_RUNNING, Busy, Jobs
from hescore import InputError


def finished(job):
    status = job.wait(0, 30)
    while not status.finished:
        status = job.wait(status.revision, 30)
    return status


def endless(job):
    while True:
        job.report("Working")
        threading.Event().wait(0.005)


def test_a_shared_job_stops_when_its_last_watcher_leaves():
    jobs = Jobs()
    job = jobs.watch("question", "tab 1", endless)
    assert jobs.watch("question", "tab 2", endless) is job
    jobs.release("tab 1")
    assert not job.cancelled
    assert finished(jobs.watch("another", "tab 2", lambda job: 42)).result == 42
    assert finished(job).problems == ("The work was cancelled.",)


def test_failures_become_messages_and_are_tried_again():
    def refuse(job):
        raise InputError("cause and cure")

    jobs = Jobs()
    assert finished(jobs.watch("q", "tab", refuse)).problems == ("cause and cure",)
    jobs.release("tab")
    assert "ZeroDivisionError" in finished(jobs.watch("q", "tab", lambda job: 1 / 0)).problems[0]


def test_the_number_of_running_jobs_is_bounded():
    jobs = Jobs()
    running = [jobs.watch(n, n, endless) for n in range(MOST_RUNNING)]
    with pytest.raises(Busy):
        jobs.watch("one more", "tab", endless)
    for n, job in enumerate(running):
        jobs.release(n)
        finished(job)
    assert finished(jobs.watch("one more", "tab", lambda job: 1)).result == 1


def test_an_overtaken_request_does_not_cancel_the_newer_one():
    jobs = Jobs()
    newer = jobs.watch("newer", "tab", endless, turn=2)
    older = jobs.watch("older", "tab", endless, turn=1)
    jobs.release("tab", turn=1)
    assert (older.cancelled, newer.cancelled) == (True, False)
    jobs.cancel_all()
    assert finished(newer).problems
