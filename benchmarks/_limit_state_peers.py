"""The three variants of AFFECT as a careful user would write them on SciPy, one pipe at a time.

Each works on Python floats, with the scales of ``_quadrature_peers``, brentq for every critical
size and a relative tolerance only. Each returns (p_leak, p_rupture).
"""

import math
from itertools import pairwise

from _quadrature_peers import (
    LOG_LONGEST_MM,
    LOG_SHORTEST_MM,
    LOGIT_RANGE,
    NEARLY_ONE,
    ROOT_2,
    RTOL,
    SCALAR,
)
from scipy import integrate, optimize

# The dented gouges' lengths outside these hold less than the tolerance.
LOG_DENTED_MM = -5.0, 14.0


def toughness(*pipe):
    flow_length_mm, gouge_args, dent_args = SCALAR.groups(*pipe)
    _, shell, ratio = gouge_args
    scale_mm = math.pi * 1000 * pipe[5] * 210_000 / 53.33 / (4 * (1.15 * pipe[3]) ** 2)

    def excess(length):
        share = 2 / math.pi * math.acos(math.exp(-scale_mm / length))
        return ratio * math.sqrt(1 + length * length / shell) - share

    critical_mm = _root(excess, 1e-6, 1.01 * flow_length_mm)
    gouge = _split(SCALAR.gouge, critical_mm, gouge_args)
    return SCALAR.combine(*gouge, *_endless_dent(dent_args), critical_mm)


def bs7910(*pipe):
    diameter, wall, pressure, smys, smts, charpy = pipe
    outer, inner = diameter / 2, diameter / 2 - wall
    membrane = pressure / 10 * (outer**2 + 3 * inner**2) / (2 * (outer**2 - inner**2))
    bending, max_lr, full = pressure / 20, (smys + smts) / (2 * smys), 1.5 * charpy
    shelves = (12 * math.sqrt(full) - 20) * (25 / wall) ** 0.25 + 20, 0.54 * full + 55
    kmat = math.sqrt(1000) * min(shelves)
    mean_shell, inner_shell = (inner + wall / 2) * wall / 0.4, inner * wall / 0.4

    def excess(intensity, reference):
        lr = reference / smys
        square = min(lr, max_lr) ** 2
        allowed = (1 - 0.14 * square) * (0.3 + 0.7 * math.exp(-0.65 * square**3))
        return max(intensity / kmat - allowed, lr - max_lr)

    def through_wall(length):
        stress = math.sqrt(1 + length * length / mean_shell) * (membrane + bending)
        reference = math.sqrt(1 + length * length / inner_shell) * membrane + 2 * bending / 3
        return excess(stress * math.sqrt(math.pi * length / 2), reference)

    def part_wall(depth, length):
        x, half = depth / wall, length / 2
        shape, hb = _shape_factors(depth, half, x)
        at_mean = (1 - x / math.sqrt(1 + length * length / mean_shell)) / (1 - x)
        at_bore = (1 - x / math.sqrt(1 + length * length / inner_shell)) / (1 - x)
        intensity = at_mean * shape * (membrane + hb * bending) * math.sqrt(math.pi * depth)
        reference = at_bore * membrane + 2 * bending / (3 * (1 - x / (1 + wall / half)) ** 2)
        return excess(intensity, reference) * (1 - x)

    def critical_depth(length):
        """The first crossing, from a scan that takes in K's peak near d = c, and d = 2c."""
        deepest = NEARLY_ONE * wall
        marks = [share * length for share in (0.4, 0.45, 0.5, 1) if share * length < deepest]
        for lower, upper in pairwise([0.0, *marks, deepest]):
            if part_wall(upper, length) > 0:
                return _root(part_wall, lower, upper, length)
        return wall

    def gouge(log_length):
        length = math.exp(log_length)
        hazard = (length / 174.769) ** 0.803
        return 0.803 * hazard * math.exp(-hazard) * _sf(critical_depth(length), -0.587, 1.05)

    critical_mm = _root(through_wall, 0.0, 1e6)
    # Without these, quad passes over the step at d = c and misses the tolerance.
    breaks_mm = [
        _root(lambda length, share: part_wall(share * length, length), 1e-6, top, share)
        for share, top in ((1, NEARLY_ONE * wall), (0.5, 2 * NEARLY_ONE * wall))
    ]
    parts = _split(gouge, critical_mm, breaks_mm=breaks_mm)
    return SCALAR.combine(*parts, *_endless_dent(SCALAR.groups(*pipe)[2]), critical_mm)


def finite_gouge(*pipe):
    critical_mm, gouge_args, (wall, diameter, ratio, tough, unit_force) = SCALAR.groups(*pipe)

    def dent_ratio(x, relief):
        strength = (1 - x) / (1 - x * relief)
        y1 = 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))
        y2 = 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))
        log_secant = 0.5 * math.log1p(math.tan(math.pi / 2 * min(ratio / strength, 1)) ** 2)
        margin = math.sqrt(tough / (x * log_secant)) / strength - y1
        return margin / (5.1 * y2 * diameter / wall - 1.8 * y1)

    def inner(logit, kink_mm, relief):
        slope = 1 / (1 + math.exp(logit))
        depth = kink_mm * (1 - slope)
        hazard = (depth / 1.594) ** 1.062
        dent_mm = max(diameter * dent_ratio(depth / wall, relief), 1e-300)
        survival = _sf(unit_force * (dent_mm / 1.43) ** 0.42, 4.052, 0.486)
        return slope * 1.062 * hazard * math.exp(-hazard) * survival

    def outer(log_length):
        relief = 1 / math.sqrt(1 + math.exp(2 * log_length) / gouge_args[1])
        kink = (1 - ratio) / (1 - ratio * relief) * NEARLY_ONE
        if dent_ratio(kink, relief) < 0:
            kink = _root(dent_ratio, 1e-9, kink, relief)
        certain = math.exp(-((wall * kink / 1.594) ** 1.062))
        shallow = _quad(inner, *LOGIT_RANGE, (wall * kink, relief), epsabs=RTOL * certain)
        density = math.exp(-0.5 * ((log_length - 4.342) / 1.222) ** 2)
        return density / (1.222 * math.sqrt(2 * math.pi)) * (shallow + certain)

    gouge = _split(SCALAR.gouge, critical_mm, gouge_args)
    dent = _split(outer, critical_mm, limits=LOG_DENTED_MM)
    return tuple(0.82 * plain + 0.18 * dented for plain, dented in zip(gouge, dent, strict=True))


def _shape_factors(depth, half, x):
    if depth <= half:
        a = depth / half
        m3 = 0.5 - 1 / (0.65 + a) + 14 * (1 - a) ** 24
        shape = 1.13 - 0.09 * a + (0.89 / (0.2 + a) - 0.54) * x * x + m3 * x**4
        slope = -1.22 - 0.12 * a + (0.55 - 1.05 * a**0.75 + 0.47 * a**1.5) * x
    else:
        a = max(half / depth, 0.5)
        shape = a * (1 + 0.04 * a) + (0.2 - 0.11 * x * x) * x * x * a**4.5
        slope = -2.11 + 0.77 * a + (0.55 - 0.72 * a**0.75 + 0.14 * a**1.5) * x
    return shape / math.sqrt(1 + 1.464 * a**1.65), 1 + slope * x


def _endless_dent(dent_args):
    """The integral up to the depth that needs no dent, and that depth."""
    kink = (1 - dent_args[2]) * NEARLY_ONE
    if SCALAR.dent_ratio(kink, *dent_args[:4]) < 0:
        kink = _root(SCALAR.dent_ratio, 1e-9, kink, *dent_args[:4])
    kink_mm = kink * dent_args[0]
    return _quad(SCALAR.dent, *LOGIT_RANGE, (kink_mm, *dent_args)), kink_mm


def _split(integrand, critical_mm, args=(), limits=(LOG_SHORTEST_MM, LOG_LONGEST_MM), breaks_mm=()):
    """The integrals over ln L on each side of the critical length."""
    breaks = [math.log(length) for length in breaks_mm]
    return [
        _quad(
            integrand, lower, upper, args, points=[b for b in breaks if lower < b < upper] or None
        )
        for lower, upper in pairwise([limits[0], math.log(critical_mm), limits[1]])
    ]


def _quad(integrand, lower, upper, args, epsabs=0, points=None):
    options = {"epsabs": epsabs, "epsrel": RTOL, "limit": 200, "points": points}
    return integrate.quad(integrand, lower, upper, args, **options)[0]


def _root(function, lower, upper, *args):
    return optimize.brentq(function, lower, upper, args=args)


def _sf(x, log_mean, log_sd):
    return 0.5 * math.erfc((math.log(x) - log_mean) / (log_sd * ROOT_2))
