import pytest

from runtime.gl.context import current, headless_context
from tests.graphics.support import Screen


@pytest.fixture
def screen():
    screen = Screen()
    yield screen
    screen.close()


@pytest.fixture(autouse=True)
def no_gl_error():
    """GL passes over a call that breaks its rules, and only sets a flag."""
    with current(headless_context()) as context:
        context.clear_errors()
    yield
    with current(context):
        assert context.error == "GL_NO_ERROR"
