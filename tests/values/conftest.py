import pytest

from pysync import node


@pytest.fixture(params=["plain", "python"])
def call(request):
    """Calls a function as plain Python, or compiled into a node whose inputs have the types of the arguments."""
    return plain if request.param == "plain" else compiled


def plain(function, *args):
    return function(*args)


def compiled(function, *args):
    types = tuple[*(list[type(arg[0])] if isinstance(arg, list) else type(arg) for arg in args)]

    @node
    def caller(given: types):
        return function(*given)

    return caller.instance(engine="python").step(args)
