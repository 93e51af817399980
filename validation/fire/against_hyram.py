"""Upright methane jets beside Sandia's HyRAM+: ``python -m validation.fire.against_hyram``.

It needs ``pip install hyram``, which nothing else does. Both have 70 barg, 278 K, a discharge
coefficient of 0.8 and still air, and the flux is taken on the ground.
"""

import math
from importlib import import_module

import numpy as np

from affect.consequences.fire import FireSettings, pipeline_fire
from affect.pipe import Pipe
from validation.fire.radiometers import upright_flame
from validation.wording import span

_PRESSURE_BARG = 70.0
_FLAME_LENGTHS = np.array([0.25, 0.5, 1, 2])


def main() -> None:
    hyram, settings = import_module("hyram.phys"), FireSettings()
    air, line = settings.air, settings.outflow
    pressure_pa = 1e5 * _PRESSURE_BARG
    gas = hyram.Fluid(species="methane", T=line.temperature_k, P=pressure_pa + air.pressure_pa)
    ambient = hyram.Fluid(species="air", T=air.temperature_k, P=air.pressure_pa)
    pipe = Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=_PRESSURE_BARG, grade="X60")
    fire = pipeline_fire(pipe, fluid="methane")
    for hole in ("pin", "large"):
        orifice = hyram.Orifice(line.hole_mm[hole] / 1000, line.discharge_coefficient)
        theirs = hyram.Flame(gas, orifice, ambient, theta0=math.pi / 2)
        flow_kg_s = fire.release(hole).outflow.initial_kg_s
        ours = upright_flame(flow_kg_s, 0.0, pressure_pa)
        at_m = _FLAME_LENGTHS * ours.length_m
        their_kw_m2 = theirs.Qrad_multi(at_m, 0 * at_m, 0 * at_m, air.humidity) / 1000
        ratios = ours.flux_kw_m2(at_m, 0.0, air, settings.jet) / their_kw_m2
        print(
            f"{line.hole_mm[hole]:g} mm, ours over HyRAM's: "
            f"flow {flow_kg_s / theirs.mass_flow_rate:.5f}, "
            f"flame length {ours.length_m / theirs.length():.2f}, "
            f"heat radiated {1000 * ours.radiated_kw / theirs.get_srad():.2f}, "
            f"flux at 1/4 to 2 flame lengths {span(ratios, '.2f')}"
        )


if __name__ == "__main__":
    main()
