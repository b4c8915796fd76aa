import pytest

from tests.api.helpers import client_for, small_network


@pytest.fixture
def network(db):
    return small_network()


@pytest.fixture
def api(db):
    """A client for the installation's administrator."""
    return client_for()
