import pytest

from support.downloads import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
