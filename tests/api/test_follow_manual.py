"""The examples in docs/rest.md, run as they stand."""

import json
import re
import shutil
import subprocess

import pytest

from leakweb.local.process import wait_until
from tests.cases import CHECKOUT
from tests.receiver import Receiver


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", (CHECKOUT / "docs/rest.md").read_text(), re.DOTALL)


@pytest.fixture
def reader(server, monkeypatch):
    for name, value in {"LEAKWEB_URL": server.url, "LEAKWEB_TOKEN": server.token, "no_proxy": "*"}.items():
        monkeypatch.setenv(name, value)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_shell_example_lists_networks(reader):
    (example,) = examples("sh")
    assert "results" in json.loads(subprocess.check_output(["sh", "-c", example]))


def test_the_python_examples_go_from_files_to_a_signed_webhook(reader, monkeypatch):
    names = {}
    with Receiver() as receiver:
        monkeypatch.setenv("RECEIVER_URL", receiver.url)
        for example in examples("python"):
            exec(example, names)
        assert wait_until(lambda: receiver.requests, 60)

    headers, body = receiver.requests[0]
    assert names["is_genuine"](headers, body)
    assert not names["is_genuine"](headers, body + b" ")
    assert names["stored"] == {"stored": 1, "repeated": 0, "readings": 1}
    assert {"alarm.raised", "alarm.status", "alarm.found"} <= set(names["kinds"])
