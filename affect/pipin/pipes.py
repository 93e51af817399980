"""Pipes that bring PIPIN parameters of their own, as the rows of HSE's input file do."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from affect.pipe import Pipe
from affect.pipin.model import PipinModel
from affect.settings import from_table


class PipinPipes(Pipe):
    """Pipes, each with its changes to the model in ``row_parameters``, nested as in TOML.

    The changes stay with their pipes through indexing, reshaping and ``replace``.
    """

    row_parameters: NDArray[np.object_]

    def replace(self, **changes: ArrayLike | None) -> Pipe:
        return _carrying(super().replace(**changes), self.row_parameters)

    def _rearranged(self, function: Callable[[Any], Any]) -> Pipe:
        return _carrying(super()._rearranged(function), function(self.row_parameters))


def _carrying(pipe: Pipe, row_parameters: Any) -> PipinPipes:
    pipes = object.__new__(PipinPipes)
    vars(pipes).update(vars(pipe), row_parameters=np.broadcast_to(row_parameters, pipe.shape))
    return pipes


def row_models(pipe: Pipe, model: PipinModel) -> list[PipinModel]:
    """The parameters in force for each pipe, by flat position."""
    if not isinstance(pipe, PipinPipes):
        return [model] * pipe.size
    tables = pipe.row_parameters.ravel().tolist()
    distinct = {repr(table): table for table in tables}
    models = {key: from_table(PipinModel, table, base=model) for key, table in distinct.items()}
    return [models[repr(table)] for table in tables]
