import pytest

from tests.support.shops import Api, open_shop
from tests.support.wardrobe import PRODUCTS


@pytest.fixture
def api(tmp_path):
    return Api(open_shop(tmp_path, PRODUCTS))


@pytest.fixture
def either_api(tmp_path, backends):
    return Api(open_shop(tmp_path, PRODUCTS, **backends))
