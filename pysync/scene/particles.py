"""Many instances of a node, stepped on the GPU."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Mapping
from typing import Any

from pysync.errors import PysyncError, did_you_mean
from pysync.front.api import check_node, parameters_of
from pysync.ir.types import INT, ListType, Type
from pysync.ir.values import conform, type_of
from pysync.language.definitions import NodeDefinition
from pysync.lazy_annotations import signature_of
from pysync.scene.arguments import bad_argument, hashable_key
from pysync.scene.pace import EACH_FRAME, Pace, checked_pace
from pysync.scene.places import Place, here

_MAX_PARTICLES = 2**22


class Particles:
    """Many instances of one node, which live on the GPU and step in each frame that draws them.

    It stands for the list of their outputs. Bind it to a shader as a list, or with `per_instance` to draw each one.

    Args:
        node: A `@node` whose first parameter is the instance's index, an int. The memory belongs to this node.
        count: The number of instances, up to 4,194,304.
        key: Any hashable value. Each key gets a separate copy of the memory.
        inputs: The node's other arguments, the same for every instance. `rate` and `steps` among them say how often
            the instances step, as for `Fill`, unless the node has a parameter of that name.
    """

    _pace = EACH_FRAME  # for older pickles, which have none

    def __init__(self, node: Any, count: int, /, *, key: Hashable = None, **inputs: object) -> None:
        if not isinstance(node, NodeDefinition):
            raise bad_argument("node", "a node", node, "put `@node` above it" if inspect.isfunction(node) else None)
        if not hasattr(count, "__index__") or isinstance(count, bool) or not 0 <= count <= _MAX_PARTICLES:
            raise bad_argument("count", f"an int from 0 to {_MAX_PARTICLES:,}", count)
        self.node: NodeDefinition = node
        self.count: int = int(count)
        self.key: Hashable = hashable_key(key)
        self._place: Place = here()
        params = signature_of(node.function).parameters
        settings = {name: inputs.pop(name) for name in Pace._fields if name in inputs and name not in params}
        self._pace = checked_pace(**settings)
        self.inputs: Mapping[str, Any] = self._with_defaults(inputs, list(params.values()))

    def _with_defaults(self, given: Mapping[str, object], params: list[inspect.Parameter]) -> dict[str, Any]:
        name = self.node.__name__
        if not params:
            raise self._place.refuse(f"`{name}` has no parameter", "its first is the particle's index, an int")
        inputs = {param.name: given.get(param.name, param.default) for param in params[1:]}
        if unknown := next((each for each in given if each not in inputs), None):
            hint = "the first parameter is the particle's index" if unknown == params[0].name else None
            raise self._place.refuse(f"`{name}` has no shared input `{unknown}`", hint or did_you_mean(unknown, inputs))
        for missing, value in inputs.items():
            if value is inspect.Parameter.empty:
                hint = "`key` tells copies apart here: rename that parameter" if missing == "key" else None
                raise self._place.refuse(f"`{name}` has no value for `{missing}`", hint or f"add `{missing}=...`")
        return inputs

    def __len__(self) -> int:
        return self.count

    def __repr__(self) -> str:
        return f"Particles({self.node.__name__}, {self.count})"

    @property
    def element(self) -> Type:
        """The compiler's type for the output of one instance."""
        types = self._input_types()
        found: Type = self._keep(("element", types), lambda: check_node(self.node, [INT, *types], gpu=True).result.type)
        return found

    def _input_types(self) -> tuple[Type, ...]:
        """The type of each shared input: that of its annotation, or else that of its value."""
        _, *shared = self._keep("parameters", lambda: parameters_of(self.node))
        try:
            return tuple(param.type or type_of_uniform(self.inputs[param.name]) for param in shared)
        except PysyncError as error:
            raise self._place.blame(error) from None

    def _blame(self, error: PysyncError) -> PysyncError:
        """The error, pointing at the `Particles(...)` call and naming the input of the wrong type, if there is one."""
        for (name, value), type_ in zip(self.inputs.items(), self._input_types()):
            try:
                if not isinstance(value, Particles):
                    conform(value, type_)
            except PysyncError:
                return self._place.blame(error, f"the input `{name}` of `{self.node.__name__}`: ")
        return self._place.blame(error)

    def _keep(self, key: Hashable, make: Any) -> Any:
        """Caches `make()` on the node, so that what is compiled from a node is freed with it."""
        kept = vars(self.node).setdefault("_as_particles", {})
        if key not in kept:
            kept[key] = make()
        return kept[key]


def type_of_uniform(value: object) -> Type:
    """The compiler's type for the value of a uniform. `Particles` count as a list."""
    return ListType(value.element) if isinstance(value, Particles) else type_of(value)
