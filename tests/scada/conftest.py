import pytest

from tests.support.opcua import running_server


@pytest.fixture(scope="session")
def started_server():
    with running_server() as scada:
        yield scada


@pytest.fixture
def server(started_server):
    started_server.reset()
    return started_server
