"""Quadrature rules of any order, with the null rules that estimate their error."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

# With this factor the estimate covers the error of a step, a kink or a root at any place.
_CLOSED_MARGIN = 8.0


class Rule(NamedTuple):
    """A rule on [0, 1]. ``weights`` has three rows: the integral, then two null rules."""

    nodes: NDArray[np.float64]
    weights: NDArray[np.float64]


@cache
def gauss_kronrod(points: int) -> Rule:
    """The Kronrod rule of ``points`` = 2n + 1 nodes, exact for polynomials of degree 3n + 1.

    The first null rule is the usual Kronrod minus Gauss. In a large batch that difference
    vanishes by chance for some integrand, so a second, antisymmetric one backs it up.
    """
    if points < 5 or points % 2 == 0:
        raise ValueError(f"a Gauss-Kronrod rule needs an odd number of points from 5, not {points}")
    order = points // 2
    gauss_nodes, gauss_weights = legendre.leggauss(order)
    nodes = np.empty(points)
    nodes[1::2] = gauss_nodes
    nodes[0::2] = _stieltjes_roots(order)

    # Row k takes function values to the k-th Legendre coefficient of their interpolant.
    to_coefficients = np.linalg.inv(legendre.legvander(nodes, points - 1))
    kronrod = to_coefficients[0]
    symmetric = kronrod.copy()
    symmetric[1::2] -= gauss_weights / 2
    antisymmetric = to_coefficients[-2]
    antisymmetric *= np.linalg.norm(symmetric) / np.linalg.norm(antisymmetric)
    return Rule((nodes[:, None] + 1) / 2, np.array([kronrod, symmetric, antisymmetric]))


@cache
def clenshaw_curtis(points: int) -> Rule:
    """The Clenshaw-Curtis rule, with the last two Chebyshev coefficients for its null rules.

    It has nodes at both ends. A Gauss rule has none, and is blind to a step or a kink that lies
    between its outermost node and the end.
    """
    if points < 5:
        raise ValueError(f"a Clenshaw-Curtis rule needs 5 points or more, not {points}")
    nodes = chebyshev.chebpts2(points)
    weights = np.linalg.inv(legendre.legvander(nodes, points - 1))[0]
    null_rules = _CLOSED_MARGIN * np.linalg.inv(chebyshev.chebvander(nodes, points - 1))[-2:]
    return Rule((nodes[:, None] + 1) / 2, np.array([weights, *null_rules]))


def _stieltjes_roots(order: int) -> NDArray[np.float64]:
    """Roots of the polynomial of degree n + 1 that is orthogonal to P_n·P_k for every k ≤ n."""
    x, weights = legendre.leggauss(2 * order + 1)
    basis = legendre.legvander(x, order + 1)
    products = (basis[:, :-1].T * (weights * basis[:, order])) @ basis
    series = np.append(np.linalg.solve(products[:, :-1], -products[:, -1]), 1.0)
    roots = np.sort(legendre.legroots(series).real)
    roots -= legendre.legval(roots, series) / legendre.legval(roots, legendre.legder(series))
    return (roots - roots[::-1]) / 2
