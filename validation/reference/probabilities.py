"""The integrals."""

from functools import partial

from validation.reference.bs7910 import Level2
from validation.reference.equations import Pipe, Wall
from validation.reference.models import Gouge, Model
from validation.reference.numerics import Function, Real, bisect, integral, mp, smooth_integral

PARTS = ("gouge_leak", "gouge_rupture", "dent_leak", "dent_rupture")


def probabilities(pipe: Pipe, model: Model) -> dict[str, float]:
    """The four parts, each given its kind of damage, and ``p_leak`` and ``p_rupture``."""
    wall = Wall(pipe)
    parts = _pressurised(wall, model) if pipe.pressure_barg else _punctures(wall, model)
    gouge_leak, gouge_rupture, dent_leak, dent_rupture = parts
    share = model.gouge_share
    return {
        **{name: float(value) for name, value in zip(PARTS, parts, strict=True)},
        "p_leak": float(share * gouge_leak + (1 - share) * dent_leak),
        "p_rupture": float(share * gouge_rupture + (1 - share) * dent_rupture),
    }


def _punctures(wall: Wall, model: Model) -> list[Real]:
    """With no pressure only a gouge through the wall fails, and it leaks."""
    gouge, dented = model.gouge, model.gouge_in_dent or model.gouge
    gouge_leak = gouge.depth.survival(wall.t) * (1 - gouge.length.survival(model.longest_mm))
    dent_leak = 0 if model.double_integral else dented.depth.survival(wall.t)
    return [gouge_leak, 0, dent_leak, 0]


def _pressurised(wall: Wall, model: Model) -> list[Real]:
    gouge, dented = model.gouge, model.gouge_in_dent or model.gouge
    critical_depth: Function = partial(wall.critical_depth, folias=model.part_wall_folias)
    # This is where the Folias factor of the hazard analysis model changes form.
    kinks = [2 * wall.root_rt]
    if model.bs7910:
        level2 = Level2(wall)
        boundary, critical_depth = level2.critical_length(), level2.critical_depth
        kinks = level2.kinks()
    elif model.toughness:
        boundary = wall.toughness_critical_length(model.through_wall_folias)
    else:
        boundary = wall.critical_length(model.through_wall_folias)
    boundary = min(boundary, mp.mpf(model.longest_mm))
    leak_and_rupture = [(mp.zero, boundary), (boundary, mp.mpf(model.longest_mm))]
    fracture = _fracture_probability(wall, model, dented)

    def over_length(damage: Gouge, f: Function, shortest: Real, longest: Real) -> Real:
        return integral(
            lambda length: damage.length.density(length) * f(critical_depth(length)),
            shortest,
            longest,
            [*kinks, 10, 100, 1000, 2 * boundary],
        )

    def dent_part(shortest: Real, longest: Real) -> Real:
        if model.finite_gouge:
            return _finite_gouge(wall, model, dented, shortest, longest)
        in_range = dented.length.survival(shortest) - dented.length.survival(longest)
        deep = dented.depth.survival(wall.d_inf)
        if not model.double_integral:
            return in_range * (fracture + deep)
        # d_crit(L) ≥ d_inf, and beyond d_inf every dent fails. So the inner integral of the
        # double integral is `fracture` plus the probability of a depth between the two.
        between = over_length(dented, lambda d: deep - dented.depth.survival(d), shortest, longest)
        return in_range * fracture + between

    return [
        *(over_length(gouge, gouge.depth.survival, *lengths) for lengths in leak_and_rupture),
        *(dent_part(*lengths) for lengths in leak_and_rupture),
    ]


def _finite_gouge(wall: Wall, model: Model, dented: Gouge, shortest: Real, longest: Real) -> Real:
    """∫ f_L(L) ∫ f_d(d)·S_X(X_crit(d, L)) dd dL, over ln L, for AFFECT's lognormal lengths."""

    def integrand(log_length: Real) -> Real:
        length = mp.exp(log_length)
        folias = model.part_wall_folias(length / wall.root_rt)
        deep = dented.depth.survival(wall.critical_depth(length, model.part_wall_folias))
        # A rare length needs fewer digits.
        slack = max(1, weight(likeliest) / weight(log_length))
        return weight(log_length) * (
            _fracture_probability(wall, model, dented, folias, slack) + deep
        )

    def weight(log_length: Real) -> Real:
        return mp.exp(log_length) * dented.length.density(mp.exp(log_length))

    # The lengths beyond these limits hold under 1e-17 of the integral.
    lower = mp.log(shortest) if shortest else min(mp.log(longest), 4.5) - 11
    upper = mp.log(longest) if longest < mp.inf else max(lower, 4.5) + 12
    likeliest = min(max(lower, 4.5), upper)
    middle = lower + 4 if shortest else upper - 5
    return smooth_integral(integrand, [lower, middle, upper])


def _fracture_probability(
    wall: Wall, model: Model, dented: Gouge, folias: Real = mp.inf, slack: Real = 1
) -> Real:
    """∫ f_d(d)·S_X(X_crit(d)) dd, up to the depth at which a gouge with this M collapses.

    ``slack`` multiplies the tolerance.
    """
    collapse = wall.d_inf / (1 - wall.r / folias)
    charpy_term = wall.charpy_term(model.k1, model.k2)

    def integrand(depth: Real) -> Real:
        dent = wall.critical_dent(depth, charpy_term, folias) / model.rerounding
        size = wall.dent_force(dent) if model.dent_is_force else dent
        return dented.depth.density(depth) * model.dent.survival(size)

    # From this depth on, the gouge fails with no dent at all.
    kink = bisect(lambda d: wall.critical_dent(d, charpy_term, folias) == 0, mp.zero, collapse)
    beyond_kink = dented.depth.survival(kink) - dented.depth.survival(collapse)
    # Whatever its length, a gouge between the kink and this depth counts in full.
    deepest = mp.inf
    if model.double_integral:
        deepest = wall.critical_depth(model.longest_mm, model.part_wall_folias)
    beside = dented.depth.survival(kink) - dented.depth.survival(deepest)
    cuts = [kink / 100, kink / 10, kink / 2] if folias == mp.inf else [kink / 2]
    return integral(integrand, mp.zero, kink, cuts, beside * slack) + beyond_kink
