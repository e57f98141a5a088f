import multiprocessing
import os
import signal
from functools import partial
from unittest.mock import Mock

import pytest

from linepack.service import cores


@pytest.mark.slow
def test_work_that_fails_or_kills_its_process_is_done_another_way(monkeypatch):
    monkeypatch.setattr(cores, "_workers", lambda: 1)
    with cores.Cores() as others:
        assert others.start(os.getpid, os.getpid)() != os.getpid()
        for work in (partial(int, "x"), partial(os._exit, 1), os.getpid):
            assert others.start(work, os.getpid)() == os.getpid()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lacking", "error"),
    [
        ("concurrent.futures.process._check_system_limits", NotImplementedError),
        ("threading.Thread.start", RuntimeError),
    ],
)
def test_a_machine_that_allows_no_pool_does_the_work_itself(monkeypatch, lacking, error):
    monkeypatch.setattr(lacking, Mock(side_effect=error))
    with cores.Cores() as others:
        assert [others.start(os.getpid, os.getpid)() for _ in range(3)] == [os.getpid()] * 3
    for process in multiprocessing.active_children():
        process.join(20)
        assert not process.is_alive()


@pytest.mark.slow
def test_ctrl_c_does_not_stop_a_process_that_is_starting(monkeypatch):
    monkeypatch.setattr(cores, "_workers", lambda: 1)
    with cores.Cores() as others:
        result = others.start(os.getpid, os.getpid)
        (process,) = multiprocessing.active_children()
        os.kill(process.pid, signal.SIGINT)
        assert result() == process.pid
