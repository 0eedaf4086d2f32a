"""Each test runs in a folder of its own."""

import pytest

import fairq


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scenario():
    return fairq.example("two-classes")
