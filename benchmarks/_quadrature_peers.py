"""AFFECT's last stage as a careful user would write it on SciPy or OpenTURNS.

Each peer splits at the critical length and at the depth that needs no dent, and uses a relative
tolerance only. Each has the scales that were quickest, of those tried on which it really reaches
the tolerance: log length and logit depth, or for tanhsinh raw sizes below the critical ones.
Each returns (p_leak, p_rupture).
"""

import math
from types import SimpleNamespace

import numpy as np
import openturns as ot
from scipy import integrate, optimize, special
from scipy.optimize import elementwise

RTOL = 1e-8
# The mass outside these sizes is below the tolerance.
LOG_SHORTEST_MM, LOG_LONGEST_MM = -22.0, 12.0
LOGIT_RANGE = -20.0, 25.0
NEARLY_ONE = 1 - 1e-15
ROOT_2 = math.sqrt(2)


def equations(exp, log, log1p, sqrt, tan, erfc, maximum):
    """The model, on either the math module's functions or NumPy's."""

    def lognormal_sf(x, log_mean, log_sd):
        return 0.5 * erfc((log(x) - log_mean) / (log_sd * ROOT_2))

    def groups(diameter, wall, pressure, smys, smts, charpy):
        flow = 1.15 * smys
        ratio = pressure * diameter / (20 * wall) / flow
        shell = diameter / 2 * wall / 0.26
        energy = exp((log(0.738 * charpy) - 2.049) / 0.534)
        toughness = 113 * 1.5 * math.pi * 210_000 / 53.33 * energy / (flow * flow * wall)
        resistance = sqrt(smys * 80 * wall) * (wall + 0.07 * pressure * diameter / smts)
        return (
            sqrt(shell * (1 / ratio**2 - 1)),
            (wall, shell, ratio),
            (wall, diameter, ratio, toughness, 0.49 * sqrt(resistance)),
        )

    def gouge(log_length, wall, shell, ratio):
        length = exp(log_length)
        hazard = (length / 174.769) ** 0.803
        depth = wall * (1 - ratio) / (1 - ratio / sqrt(1 + length * length / shell))
        return 0.803 * hazard * exp(-hazard) * lognormal_sf(depth, -0.587, 1.05)

    def dent_ratio(x, wall, diameter, ratio, toughness):
        y1 = 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))
        y2 = 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))
        log_secant = 0.5 * log1p(tan(math.pi / 2 * ratio / (1 - x)) ** 2)
        margin = sqrt(toughness / (x * log_secant)) / (1 - x) - y1
        return margin / (5.1 * y2 * diameter / wall - 1.8 * y1)

    def dent(logit, kink, wall, diameter, ratio, toughness, unit_force):
        slope = 1 / (1 + exp(logit))
        depth = kink * (1 - slope)
        hazard = (depth / 1.594) ** 1.062
        dent_mm = diameter * dent_ratio(depth / wall, wall, diameter, ratio, toughness)
        force = unit_force * (maximum(dent_mm, 1e-300) / 1.43) ** 0.42
        return slope * 1.062 * hazard * exp(-hazard) * lognormal_sf(force, 4.052, 0.486)

    def combine(gouge_leak, gouge_rupture, shallow, kink_mm, critical_mm):
        dented = shallow + exp(-((kink_mm / 1.594) ** 1.062))
        long = lognormal_sf(critical_mm, 4.342, 1.222)
        return (
            0.82 * gouge_leak + 0.18 * dented * (1 - long),
            0.82 * gouge_rupture + 0.18 * dented * long,
        )

    return SimpleNamespace(
        groups=groups, gouge=gouge, dent_ratio=dent_ratio, dent=dent, combine=combine
    )


SCALAR = equations(math.exp, math.log, math.log1p, math.sqrt, math.tan, math.erfc, max)
ARRAY = equations(np.exp, np.log, np.log1p, np.sqrt, np.tan, special.erfc, np.maximum)


def _solve(integral, pipe):
    critical_mm, gouge_args, dent_args = SCALAR.groups(*pipe)
    wall, _, ratio = gouge_args
    kink_mm = wall * _scalar_root((1 - ratio) * NEARLY_ONE, dent_args[:4])
    return SCALAR.combine(
        integral("gouge", LOG_SHORTEST_MM, math.log(critical_mm), gouge_args),
        integral("gouge", math.log(critical_mm), LOG_LONGEST_MM, gouge_args),
        integral("dent", *LOGIT_RANGE, (kink_mm, *dent_args)),
        kink_mm,
        critical_mm,
    )


def _scalar_root(deepest, args):
    if SCALAR.dent_ratio(deepest, *args) > 0:
        return deepest
    return optimize.brentq(SCALAR.dent_ratio, 1e-9, deepest, args=args)


def scalar_quad(*pipe):
    """One pipe, from Python floats."""

    def integral(name, lower, upper, args):
        integrand = getattr(SCALAR, name)
        return integrate.quad(integrand, lower, upper, args, epsabs=0, epsrel=RTOL, limit=200)[0]

    return _solve(integral, pipe)


def batched_tanhsinh(*pipes):
    """Every pipe at once, from arrays."""
    critical_mm, gouge_args, dent_args = ARRAY.groups(*pipes)
    wall, _, ratio = gouge_args
    deepest = (1 - ratio) * NEARLY_ONE
    root = elementwise.find_root(ARRAY.dent_ratio, (1e-9, deepest), args=dent_args[:4])
    kink_mm = wall * np.where(root.success, root.x, deepest)

    def leak(length_mm, *args):
        return ARRAY.gouge(np.log(length_mm), *args) / length_mm

    def dent(share, *args):
        return ARRAY.dent(special.logit(share), *args) / (share * (1 - share))

    def integral(integrand, lower, upper, args, level=3):
        # From a lower level it stops early, and misses the tolerance on some pipes.
        options = {"args": args, "rtol": RTOL, "atol": 0, "minlevel": level}
        return integrate.tanhsinh(integrand, lower, upper, **options).integral

    return ARRAY.combine(
        integral(leak, 0, critical_mm, gouge_args),
        integral(ARRAY.gouge, np.log(critical_mm), LOG_LONGEST_MM, gouge_args, level=4),
        integral(dent, 0, 1, (kink_mm, *dent_args)),
        kink_mm,
        critical_mm,
    )


def openturns_gauss_kronrod(*pipe):
    """One pipe. The tolerance is absolute, so a first, coarse pass sets its scale."""
    rule = ot.GaussKronrodRule(ot.GaussKronrodRule.G15K31)

    def integral(name, lower, upper, args):
        integrand = getattr(ARRAY, name)
        function = ot.PythonFunction(1, 1, func_sample=lambda x: integrand(np.array(x), *args))
        scale = integrand(np.linspace(lower, upper, 200), *args).mean() * (upper - lower)
        algorithm = ot.GaussKronrod(200, RTOL * scale, rule)
        return algorithm.integrate(function, ot.Interval(lower, upper))[0]

    return _solve(integral, pipe)
