"""The integrals."""

from validation.reference.equations import Pipe, Wall
from validation.reference.models import Gouge, Model
from validation.reference.numerics import Function, Real, bisect, integral, mp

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
    boundary = min(wall.critical_length(model.through_wall_folias), mp.mpf(model.longest_mm))
    leak_and_rupture = [(mp.zero, boundary), (boundary, mp.mpf(model.longest_mm))]
    fracture = _fracture_probability(wall, model, dented)

    def over_length(damage: Gouge, f: Function, shortest: Real, longest: Real) -> Real:
        # The first cut is where the Folias factor of the hazard analysis model changes form.
        cuts = [2 * wall.root_rt, 10, 100, 1000, 2 * boundary]
        return integral(
            lambda length: (
                damage.length.density(length)
                * f(wall.critical_depth(length, model.part_wall_folias))
            ),
            shortest,
            longest,
            cuts,
        )

    def dent_part(shortest: Real, longest: Real) -> Real:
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


def _fracture_probability(wall: Wall, model: Model, dented: Gouge) -> Real:
    """∫ f_d(d)·S_X(X_crit(d)) dd over [0, d_inf]."""
    charpy_term = wall.charpy_term(model.k1, model.k2)

    def integrand(depth: Real) -> Real:
        dent = wall.critical_dent(depth, charpy_term) / model.rerounding
        size = wall.dent_force(dent) if model.dent_is_force else dent
        return dented.depth.density(depth) * model.dent.survival(size)

    # From this depth on, the gouge fails with no dent at all.
    kink = bisect(lambda d: wall.critical_dent(d, charpy_term) == 0, mp.zero, wall.d_inf)
    beyond_kink = dented.depth.survival(kink) - dented.depth.survival(wall.d_inf)
    # Whatever its length, a gouge between the kink and this depth counts in full.
    deepest = mp.inf
    if model.double_integral:
        deepest = wall.critical_depth(model.longest_mm, model.part_wall_folias)
    beside = dented.depth.survival(kink) - dented.depth.survival(deepest)
    cuts = [kink / 100, kink / 10, kink / 2]
    return integral(integrand, mp.zero, kink, cuts, beside) + beyond_kink
