"""Several numbers, as a check quotes them."""

from collections.abc import Iterable

from affect.common.arrays import FloatArray


def span(values: FloatArray, number_format: str = ".3f") -> str:
    """The least and the greatest."""
    return f"{values.min():{number_format}} to {values.max():{number_format}}"


def each(values: Iterable[float], number_format: str = ".2f") -> str:
    return ", ".join(format(value, number_format) for value in values)
