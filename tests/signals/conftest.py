import pytest


@pytest.fixture(params=["python", "reference"])
def play(request):
    """Steps a new instance through one sequence for each input, and lists its outputs."""

    def outputs(node, *inputs):
        instance = node.instance(engine=request.param)
        return [instance.step(*values) for values in zip(*inputs, strict=True)]

    return outputs
