"""Each test runs in a folder of its own, and can be interrupted."""

import signal

import pytest

import fairq


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scenario():
    return fairq.example("two-classes")


@pytest.fixture(autouse=True)
def _with_ctrl_c():
    """A shell starts background jobs with SIGINT ignored, and Python would leave it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
