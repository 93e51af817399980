"""What the thesis prints, beside what we compute."""

import numpy as np

from affect.common.arrays import FloatArray
from affect.consequences.toxic import CO2, CloudGrid, air_changes_per_hour, escape_dose
from affect.consequences.toxic.building import Building
from affect.consequences.toxic.plans import Run
from validation.check import Check, Checks, cite
from validation.tables import read_columns
from validation.wording import each

_TABLE_9_5 = {0.02125: 0.65, 0.0425: 1.3, 0.085: 2.6}
_BEARINGS_DEG = {"downwind": 0, "crosswind": 90}


def checks() -> list[Check]:
    return [
        *cite("Lyons thesis, Table 9.5", _table_9_5()),
        *cite("Lyons thesis, 9.1.4 and Figure 9.2", _figure_9_2()),
        *_toxic_loads(),
        *cite("Lyons thesis, Table 10.1", _table_10_1()),
    ]


def _table_9_5() -> Checks:
    buildings = map(Building.with_windows, _TABLE_9_5)
    rates = np.array([air_changes_per_hour(5, colder_outside_k=10, building=b) for b in buildings])
    printed = np.array(list(_TABLE_9_5.values()))
    yield Check(
        name="Ventilation for three sizes of window, to the digits printed",
        published=f"{each(printed, 'g')} air changes an hour",
        ours=each(rates, ".3f"),
        holds=[float(f"{rate:.2g}") for rate in rates] == printed.tolist(),
        known_disagreement="Our rates are a little low, for a reason that is not known. "
        "Less ventilation means less dose indoors.",
    )
    yield Check(
        name="The same rates, within 4% (our limit)",
        published="as above",
        ours=each(rates / printed - 1, "+.1%"),
        holds=bool(np.allclose(rates, printed, rtol=0.04)),
    )
    ratios = np.divide(rates[1:], rates[:-1])
    yield Check(
        name="Doubling the windows doubles the ventilation",
        published="×2 and ×2",
        ours=" and ".join(f"×{ratio:.4f}" for ratio in ratios),
        holds=bool(np.allclose(ratios, 2, rtol=0.005)),
    )


def _figure_9_2() -> Checks:
    """Check what the thesis says of Figure 9.2. It gives only words, so the limits are ours."""
    wind = np.arange(701) / 100
    rates = air_changes_per_hour(wind, colder_outside_k=[[10], [20], [30]])
    drift = np.abs(rates[:, wind < 1] / rates[:, :1] - 1).max()
    yield Check(
        name="Ventilation is flat below 1 m/s (within 10%), and greater for a colder outside",
        published="independent of the wind",
        ours=f"changes by at most {drift:.1%}",
        holds=bool(drift < 0.1 and (np.diff(rates[:, wind < 1], axis=0) > 0).all()),
    )
    dips = 1 - rates[:, (wind > 1) & (wind < 2)].min(axis=1) / rates[:, wind == 1].ravel()
    yield Check(
        name="Each ventilation curve falls between 1 and 2 m/s (by over 5%)",
        published="a slight dip at 10, 20 and 30 K",
        ours=each(dips, ".0%"),
        holds=bool((dips > 0.05).all()),
    )
    lowest = wind[rates.argmin(axis=1)]
    yield Check(
        name="Each ventilation curve is lowest between 1 and 2 m/s",
        published="the dips lie in that region",
        ours=f"{each(lowest, '.2f')} m/s",
        holds=bool(((lowest > 1) & (lowest < 2)).all()),
        known_disagreement="The curve for 30 K goes on falling a little past 2 m/s.",
    )
    spread = (np.ptp(rates, axis=0) / rates.mean(axis=0))[wind >= 3].max()
    yield Check(
        name="The three ventilation curves merge from 3 m/s (within 3%)",
        published="they converge beyond about 3 m/s",
        ours=f"at most {spread:.1%} apart",
        holds=bool(spread < 0.03),
    )


def _toxic_loads() -> Checks:
    for name, dose, printed in (("SLOT", 1.5e40, 0.03), ("SLOD", 1.5e41, 0.5)):
        lethality = float(CO2.lethality(dose))
        yield Check(
            name=f"Lethality at {name}",
            source="Lyons thesis, 9.2.1",
            published=f"{printed:.0%} at {dose:g} ppm⁸·min",
            ours=f"{lethality:.4%}",
            holds=abs(lethality - printed) < 1e-9,
        )
    yield Check(
        name="The probit line, to the digits printed",
        source="Lyons thesis, equation 9.19",
        published="0.82·ln(dose) − 72.41",
        ours=f"{CO2.probit_slope:.4f}·ln(dose) − {-CO2.probit_intercept:.2f}",
        holds=(round(CO2.probit_slope, 2), round(CO2.probit_intercept, 2)) == (0.82, -72.41),
        known_disagreement="The line through SLOT and SLOD has the printed slope, but an intercept "
        "of −72.44. As printed, it would give 63% at SLOD, so we keep to the two points.",
    )


def _table_10_1() -> Checks:
    table = read_columns("thesis-table-10.1.csv")
    for wind_m_s in (5, 2):
        grid = _front(wind_m_s)
        for direction, bearing_deg in _BEARINGS_DEG.items():
            cases = table[(table["direction"] == direction) & (table["wind_m_s"] == wind_m_s)]
            if direction == "crosswind":
                # Whether someone gets clear to the side depends on the width of the private cloud.
                cases = cases[~np.isnan(cases["arrival_time_s"])]
            starts_m, printed = cases["distance_m"], cases["arrival_time_s"]
            result = escape_dose(grid, Run(bearing_deg=bearing_deg), x_m=starts_m)
            ours = result.arrival_time_s[:, 0]
            yield Check(
                name=f"When a front at {wind_m_s} m/s reaches someone running {direction} (±0.5 s)",
                published=_times(printed),
                ours=_times(ours),
                holds=bool(np.allclose(ours, printed, rtol=0, atol=0.5, equal_nan=True)),
            )


def _front(wind_m_s: float) -> CloudGrid:
    """A straight front that leaves the origin at the wind's speed.

    Interpolation smears a step over a cell. Here the concentration passes linearly through the
    level that marks an arrival, so the grid holds the front's position exactly.
    """
    x, y, t = np.ix_(np.arange(0, 2501, 25), np.array([-1500, 1500]), np.arange(0, 601, 5))
    behind_m = wind_m_s * t - x
    percent = CO2.trace_ppm / 1e4 * np.maximum(1 + behind_m / 100, 0)
    return CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=percent)


def _times(times_s: FloatArray) -> str:
    return "never" if np.isnan(times_s).all() else f"{each(times_s, '.0f')} s"
