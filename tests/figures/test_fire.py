import pytest

import affect

PIPE = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")


def test_the_panels_show_the_chosen_hole():
    fire = affect.pipeline_fire(PIPE)
    flow, flux, harm = affect.plot_fire(fire, hole="pin").axes
    assert flow.lines[0].get_ydata()[0] == pytest.approx(fire.flow_0s_kg_s)
    assert flux.lines[0].get_ydata().tolist() == fire.flux()["fireball_kw_m2"][-201:].tolist()
    assert (
        harm.lines[1].get_xdata().tolist() == fire.harm_table("pin", "jet-fire").distance_m.tolist()
    )
