import pytest

from leakweb import jobs
from networks.messages import InputError, Text
from tests.api.helpers import run_jobs

undone = []


@jobs.handles("test", undo=lambda job: undone.append(job.pk))
def behave(run, how):
    if how == "refuse":
        raise InputError("No unit\0 is given.", "未给出单位。", {"option": "unit", "choices": ["kPa"]})
    if how == "crash":
        raise KeyError("a private detail")
    if how == "cancel":
        jobs.cancel(run.job)
    run.stage(Text("Working", "正在处理"))
    return {"how": how}


def outcome(api, job):
    run_jobs()
    return api.get(f"/api/v1/jobs/{job.pk}/").json()


@pytest.mark.parametrize(
    ("how", "error"), [("refuse", "No unit\ufffd is given"), ("crash", "server's log"), ("cancel", "cancelled")]
)
def test_a_failure_is_explained_and_undone(api, network, how, error):
    job = outcome(api, jobs.submit("test", network, {"how": how}))

    assert job["status"] == "failed"
    assert error in job["error"] and "private" not in job["error"]
    assert job["question"] == ({"option": "unit", "choices": ["kPa"]} if how == "refuse" else None)
    assert job["id"] in undone


def test_a_repeated_message_does_not_repeat_the_work(api, network):
    job = jobs.submit("test", network, {"how": "well"})
    assert outcome(api, job)["result"] == {"how": "well"}

    jobs.run_job.run(job.pk)

    assert jobs.Job.objects.get(pk=job.pk).attempts == 1


def test_a_job_that_keeps_killing_its_worker_is_given_up(api, network):
    job = jobs.submit("test", network, {"how": "well"})
    jobs.Job.objects.update(attempts=jobs.MAX_ATTEMPTS)
    assert "worker stopped" in outcome(api, job)["error"]


def test_a_waiting_job_stands_in_for_an_equal_one(network):
    first, second, other = (jobs.submit("test", network, {"how": how}, reuse=True) for how in "aab")
    assert first == second != other
