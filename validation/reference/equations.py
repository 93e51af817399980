"""The limit states, in the thesis's symbols. Sizes are in mm and stresses in MPa."""

from typing import NamedTuple

from validation.reference.numerics import Function, Real, bisect, mp


class Pipe(NamedTuple):
    diameter_mm: float
    wall_mm: float
    pressure_barg: float
    smys_mpa: float
    smts_mpa: float
    charpy_j: float


def folias_two_term(z: Real) -> Real:
    return mp.sqrt(1 + 0.26 * z**2)


def folias_hazard_analysis(z: Real) -> Real:
    return mp.sqrt(1 + 0.3125 * z**2) if z <= 2 else mp.mpf("0.6") + mp.mpf("0.45") * z


def folias_three_term(z: Real) -> Real:
    return mp.sqrt(1 + 0.314 * z**2 - 0.00084 * z**4) if z <= 10 else 3.3 + 0.016 * z**2


class Wall:
    """The critical sizes of damage to one pipe."""

    def __init__(self, pipe: Pipe) -> None:
        self.D, self.t, self.P, self.sy, self.su, self.cv = map(mp.mpf, pipe)
        self.R = self.D / 2
        self.root_rt = mp.sqrt(self.R * self.t)
        self.hoop = self.P * self.D / (20 * self.t)
        self.flow = mp.mpf("1.15") * self.sy
        self.r = self.hoop / self.flow
        self.d_inf = self.t * (1 - self.r)

    def critical_length(self, folias: Function) -> Real:
        """The smallest L with M ≥ 1/r, by search: no Folias factor is inverted by hand."""
        z = mp.one
        while folias(z) * self.r < 1:
            z *= 2
        return self.root_rt * bisect(lambda z: folias(z) * self.r >= 1, mp.zero, z)

    def toughness_critical_length(self, folias: Function) -> Real:
        kc_squared = 1000 * self.cv * 210000 / 53.33

        def fails(length: Real) -> bool:
            angle = mp.acos(mp.exp(-mp.pi * kc_squared / (4 * length * self.flow**2)))
            return bool(self.hoop > self.flow / folias(length / self.root_rt) * 2 / mp.pi * angle)

        return bisect(fails, mp.zero, self.critical_length(folias))

    def critical_depth(self, length: Real, folias: Function) -> Real:
        return self.d_inf / (1 - self.r / folias(length / self.root_rt))

    def charpy_term(self, k1: float, k2: float) -> Real:
        """The part of G that does not depend on the gouge: G·σc²·d."""
        correlation = mp.exp((mp.log(0.738 * self.cv) - k1) / k2)
        return 113 * 1.5 * mp.pi * 210000 / 53.33 * correlation

    def critical_dent(self, depth: Real, charpy_term: Real, folias: Real = mp.inf) -> Real:
        """The unpressurised dent depth H at which a gouge of this depth fails.

        ``folias`` is the gouge's M, which is infinite for an endless one.
        """
        x = depth / self.t
        collapse = self.flow * (1 - x) / (1 - x / folias) if x < 1 else 0
        if self.hoop >= collapse:
            return mp.zero
        y1 = 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))
        y2 = 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))
        g = charpy_term / (collapse**2 * depth)
        with mp.extradps(15):  # ln sec cancels at low pressure.
            ln_sec = -mp.log(mp.cospi(self.hoop / (2 * collapse)))
        s = mp.sqrt(g / ln_sec)
        return max(mp.zero, self.D * (s - y1) / (10.2 * y2 * self.R / self.t - 1.8 * y1))

    def dent_force(self, dent_at_pressure: Real) -> Real:
        """The force in kN that leaves this dent."""
        resistance = mp.sqrt(self.sy * 80 * self.t) * (
            self.t + 0.7 * (self.P / 10) * self.D / self.su
        )
        return 0.49 * mp.sqrt(resistance) * dent_at_pressure**0.42
