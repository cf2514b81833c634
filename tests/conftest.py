import pytest
from support import backends


@pytest.fixture(params=backends.NAMES)
def sharith(request):
    """The package, on each back end in turn. A missing C core is a failure, not a skip."""
    with backends.backend(request.param) as module:
        assert request.param == module.BACKEND
        yield module
