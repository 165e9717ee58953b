import pytest

from tests.paths import PUBLIC_DATA


@pytest.fixture
def public_data():
    folder = PUBLIC_DATA
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder
