"""Roots for a whole batch at once, for the critical sizes that have no closed form.

SciPy's ``find_root`` uses the same method, but its import and its bookkeeping cost several times
as much as these limit states, which are solved inside integrals and inside one another.
"""

from collections.abc import Callable, Sequence

import numpy as np

from affect.common.arrays import FloatArray, Floats

_MAX_STEPS, _RATIONAL_STEPS = 200, 8
_RTOL = 2 * float(np.finfo(float).eps)


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def find_root(
    function: Callable[..., FloatArray],
    lower: Floats,
    upper: Floats,
    args: Sequence[Floats] = (),
    *,
    atol: float = 0.0,
    rtol: float = _RTOL,
    rising: bool = False,
) -> FloatArray:
    """Where ``function(x, *args)`` changes sign between two limits, by default to the last digit.

    Uses Chandrupatla's method (Advances in Engineering Software 28, 1997). Everything broadcasts,
    and no root depends on the rest of the batch. NaN where both limits give the same sign.

    A function that is known to be ``rising`` gives the nearer limit in that case, and NaN only if
    it falls through 0. Its first steps fit a ratio of two lines, as suits most margins.

    >>> print(find_root(lambda x, k: x * x - k, 0.0, 3.0, [np.array([4.0, 16.0])]))
    [ 2. nan]
    """
    shape = np.broadcast_shapes(*map(np.shape, (lower, upper, *args)))
    new, far, *extra = (np.broadcast_to(item, shape).ravel() for item in (lower, upper, *args))
    f_new, f_far = function(new, *extra), function(far, *extra)
    roots = np.full(new.size, np.nan)
    live, share = np.arange(new.size), np.full(new.size, 0.5)
    going = ((f_new > 0) & (f_far <= 0)) | ((f_new <= 0) & (f_far > 0))
    if rising:
        roots = np.where(f_new > 0, np.where(f_far > 0, new, np.nan), far)
        going &= f_far > 0
    for step in range(_MAX_STEPS):
        if not going.all():
            state = (live, share, new, far, f_new, f_far, *extra)
            live, share, new, far, f_new, f_far, *extra = (item[going] for item in state)
        if not live.size:
            break
        x = new + share * (far - new)
        f_x = function(x, *extra)
        same_side = (f_x > 0) == (f_new > 0)
        old, f_old = np.where(same_side, new, far), np.where(same_side, f_new, f_far)
        far, f_far = np.where(same_side, far, new), np.where(same_side, f_far, f_new)
        new, f_new = x, f_x

        roots[live] = best = np.where(abs(f_new) < abs(f_far), new, far)
        least_share = (rtol * abs(best) + atol) / abs(far - new)
        going = (least_share < 0.5) & (f_new != 0)
        # Interpolation where the three points allow it, and else bisection.
        if rising and step < _RATIONAL_STEPS:
            odds = f_new / f_far * (new - old) / (old - far) * (f_old - f_far) / (f_old - f_new)
            share = np.where((odds >= 0) & (odds < np.inf), odds / (1 + odds), 0.5)
        else:
            xi, phi = (new - far) / (old - far), (f_new - f_far) / (f_old - f_far)
            by_old = (old - new) / (far - new) * f_far / (f_old - f_new)
            share = f_new / (f_old - f_far) * (by_old - f_old / (f_far - f_new))
            share = np.where((phi * phi < xi) & ((1 - phi) * (1 - phi) < 1 - xi), share, 0.5)
        share = np.minimum(np.maximum(share, least_share), 1 - least_share)
    return roots.reshape(shape)[()]
