import pytest

from benchmarks.airland import OPTIMA, land
from tests.paths import PUBLIC_DATA

pytestmark = pytest.mark.slow

DATA = PUBLIC_DATA / "airland"


@pytest.mark.skipif(not DATA.is_dir(), reason="the OR-Library instances are not beside the checkout")
@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 8])
def test_the_runway_model_reaches_and_proves_the_published_optimum(number):
    cost, bound = land(DATA / f"airland{number}.txt")
    assert cost == OPTIMA[number] < bound + 1
