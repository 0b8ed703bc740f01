from tests.support.visits import api, either_api  # noqa: F401
