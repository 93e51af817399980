"""Files in and out."""

import warnings
from functools import cache


@cache
def polars_runs() -> bool:
    """Whether this processor has the instructions, such as AVX2, that Polars was built for.

    Polars only warns of their lack, before it loads the code that would kill the process.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Missing required CPU features", RuntimeWarning)
        try:
            import polars  # noqa: F401
        except RuntimeWarning:
            return False
    return True


def require_polars() -> None:
    """Stop with advice where Parquet is wanted and Polars cannot run."""
    from affect.common.errors import InputError

    if not polars_runs():
        raise InputError(
            'Parquet needs a build of Polars for this processor: pip install "polars[rtcompat]", '
            "or use CSV",
            kind="not-installed",
        )
