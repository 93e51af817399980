"""The quadrature's tolerance and its reported errors, against the mpmath reference."""

from collections.abc import Mapping
from math import isclose
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.frequency import failure_frequency
from affect.models import MODELS
from affect.pipe import Pipe
from validation import reference
from validation.check import Check
from validation.reference import table

Answers = Mapping[table.Case, Mapping[str, float]]

_SOURCE = "mpmath reference"
_DEFAULT_RTOL = 1e-8
_OTHER_RTOLS = (1e-3, 1e-6, 1e-11)
_TINY = 1e-12
# A quick model has 19 cases, so this stride meets a different corner or scattered pipe each time.
_LIVE_STRIDE = 41
_STORED_RTOL = 1e-13


class _Errors(NamedTuple):
    """One row for each case, and one column for each of ``table.RESULTS``."""

    exact: FloatArray
    true: FloatArray
    reported: FloatArray
    converged: bool

    @property
    def relative(self) -> FloatArray:
        """An exact 0 must be met exactly."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.true == 0, 0.0, self.true / self.exact)


def checks() -> list[Check]:
    stored = table.read()
    quick = [case for case in table.cases() if not case.is_slow]
    live = {case: case.compute() for case in quick[::_LIVE_STRIDE]}
    default = _errors(stored)
    others = {rtol: _errors(stored, rtol) for rtol in _OTHER_RTOLS}
    unpressurised = np.array([case.pipe.pressure_barg == 0 for case in stored])[:, np.newaxis]
    columns = np.array(table.RESULTS)
    return [
        _table_is_the_references(stored, live),
        _within("Cases computed afresh in mpmath", _errors(live), True),
        *(
            _within(part.replace("_", " ").capitalize(), default, columns == part)
            for part in reference.PARTS
        ),
        _within("Leak and rupture per incident", default, ~np.isin(columns, reference.PARTS)),
        _within(
            "Probabilities below 1e-12", default, (default.exact > 0) & (default.exact < _TINY)
        ),
        _within("Pipes with no pressure", default, unpressurised),
        *(_within(f"Everything at rtol {r:.0e}", errors, True, r) for r, errors in others.items()),
        _errors_are_bounds([default, *others.values()]),
    ]


def _errors(answers: Answers, rtol: float | None = None) -> _Errors:
    cases = list(answers)
    exact = np.array([[answers[case][name] for name in table.RESULTS] for case in cases])
    fields = dict(zip(reference.Pipe._fields, np.array([c.pipe for c in cases]).T, strict=True))
    pipes = Pipe(**fields, location=[case.location for case in cases])
    found, converged = np.empty((2, *exact.shape)), True
    for model in {case.model for case in cases}:
        rows = np.array([case.model == model for case in cases])
        result = failure_frequency(pipes[rows], model, rtol=rtol)
        pairs = [result.parts[name][:2] for name in reference.PARTS]
        pairs += [(result.p_leak, result.p_leak_error), (result.p_rupture, result.p_rupture_error)]
        found[:, rows] = np.array(pairs).transpose(1, 2, 0)
        converged &= bool(np.all(result.status == "ok"))
    return _Errors(exact, abs(found[0] - exact), found[1], converged)


def _within(name: str, errors: _Errors, where: object, rtol: float = _DEFAULT_RTOL) -> Check:
    chosen = np.broadcast_to(np.asarray(where, bool), errors.exact.shape)
    exact, worst = errors.exact[chosen], errors.relative[chosen].max()
    return Check(
        name=name,
        source=_SOURCE,
        published=f"Converged, and within {rtol:.0e}",
        ours=f"Within {worst:.0e} on {exact.size:,} values, down to {exact[exact > 0].min():.0e}",
        holds=errors.converged and bool(worst <= rtol),
    )


def _errors_are_bounds(runs: list[_Errors]) -> Check:
    true, reported = np.array([run.true for run in runs]), np.array([run.reported for run in runs])
    bounded = np.count_nonzero(true <= reported)
    return Check(
        name="Reported errors bound the true errors",
        source=_SOURCE,
        published="Always, at each tolerance",
        ours=f"In {bounded:,} of {true.size:,} values",
        holds=bounded == true.size,
    )


def _table_is_the_references(stored: Answers, live: Answers) -> Check:
    complete = list(stored) == list(table.cases()) and {c.model for c in stored} == set(MODELS)
    same = [
        case in stored
        and all(isclose(stored[case][n], answer[n], rel_tol=_STORED_RTOL) for n in answer)
        for case, answer in live.items()
    ]
    return Check(
        name="The stored table is the reference's own",
        source=_SOURCE,
        published=f"Every model and case, and a sample recomputed to {_STORED_RTOL:.0e}",
        ours=f"{len(stored)} cases of {len({case.model for case in stored})} models; "
        f"{sum(same)} of {len(same)} recomputed cases match",
        holds=complete and all(same),
    )
