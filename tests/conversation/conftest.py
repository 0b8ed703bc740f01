from tests.support.openai import openai_server  # noqa: F401
