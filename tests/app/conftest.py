from tests.app.fixtures import display, file, pysync  # noqa: F401
