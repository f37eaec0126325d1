import pytest
from riplab_driver import Riplab


@pytest.fixture
def riplab(tmp_path):
    return Riplab(tmp_path)
