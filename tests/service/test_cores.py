import os
from functools import partial

import pytest

from linepack.service import cores


@pytest.mark.slow
def test_work_that_fails_or_kills_its_process_is_done_another_way(monkeypatch):
    monkeypatch.setattr(cores, "_workers", lambda: 1)
    with cores.Cores() as others:
        assert others.start(os.getpid, os.getpid)() != os.getpid()
        for work in (partial(int, "x"), partial(os._exit, 1), os.getpid):
            assert others.start(work, os.getpid)() == os.getpid()
