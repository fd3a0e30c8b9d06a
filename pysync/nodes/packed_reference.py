"""The reference engine as users get it: taking and giving lists in the same forms as the compiled engines."""

from __future__ import annotations

from typing import Any

from pysync.data.codec import round_trip
from pysync.nodes.compilation import Compilation
from pysync.optimise import Options
from pysync.reference import ReferenceEngine


class PackedReferenceEngine(ReferenceEngine):
    """Converts each value that has a list, since the interpreter knows neither NumPy's records nor `PackedList`."""

    def __init__(self, compilation: Compilation, options: Options) -> None:
        super().__init__(compilation.checked)
        self._compilation, self._options = compilation, options

    def step(self, args: tuple[Any, ...]) -> Any:
        given = zip(args, (param.type for param in self._node.params))
        output = super().step(tuple(round_trip(arg, type_) if type_.holds_list else arg for arg, type_ in given))
        if not self._node.result.type.holds_list:
            return output
        return round_trip(output, self._compilation.machine(self._options).step.result)
