"""Figures of stress, of recorded failures and of ventilation."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from affect.common.arrays import FloatArray, TextArray
from affect.consequences.toxic import air_changes_per_hour
from affect.figures.style import axis_label, model_style, series_style
from affect.figures.thesis.chart import Chart, Curve
from affect.figures.thesis.figure import ThesisFigure
from affect.mechanics.lame import membrane_and_bending_mpa
from affect.mechanics.ng18 import shell_length_mm
from affect.models import DEFAULT_MODEL, MODELS
from affect.pipe import Pipe
from affect.studies.compare.sweep import evenly_spaced
from affect.studies.fleet.diameters import DIAMETER_BANDS_MM


class StressShares(ThesisFigure):
    """The membrane and bending shares of the hoop stress (thesis 4.1)."""

    subject = "Membrane and bending shares of Lamé's hoop stress, against wall thickness"
    conditions = "At the bore of a 610 mm pipe; the shares are the same at any pressure"
    remark = "The range of wall is assumed."

    _x = evenly_spaced(5, 53, 49)

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        stresses = membrane_and_bending_mpa(diameter_mm=610, wall_mm=wall_mm, pressure_barg=1)
        shares = 100 * np.array(stresses) / np.add(*stresses)
        curves = [
            Curve(f"{name}_percent", shares[index], series_style(index, name))
            for index, name in enumerate(("membrane", "bending"))
        ]
        y_label = "Share of the hoop stress (%)"
        return Chart("wall_mm", wall_mm, y_label, curves, kind="linear")


class LeakBoundary(ThesisFigure):
    """The boundary between leak and rupture, against wall thickness (thesis 8.4)."""

    subject = "Operating stress, and the stress above which a 508 mm defect ruptures"
    conditions = "610 mm, 135 barg, L450; past the crossing the defect only leaks"
    remark = "The range of wall thickness is assumed."

    _x = evenly_spaced(12.7, 31, 184)

    _model_names = (DEFAULT_MODEL,)

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        model = MODELS[DEFAULT_MODEL]
        pipe = Pipe(diameter_mm=610, wall_mm=wall_mm, pressure_barg=135, grade="L450")
        folias = model.folias.factor(508 / shell_length_mm(pipe.diameter_mm, wall_mm))
        boundary = model.flow_stress.mpa(pipe.smys_mpa, pipe.smts_mpa) / folias / pipe.smys_mpa
        curves = [
            Curve("design_factor", pipe.design_factor, series_style(0, "operating")),
            Curve("boundary_design_factor", boundary, series_style(1, "leak/rupture boundary")),
        ]
        y_label = axis_label("design_factor")
        return Chart("wall_mm", wall_mm, y_label, curves, kind="linear")


@dataclass(frozen=True, repr=False)
class FailureCounts(ThesisFigure):
    """Failures on UKOPA's pipelines in each diameter band, as the thesis tabulates them."""

    outcome: str
    table: str
    affect: tuple[float, ...]
    ffreq: tuple[float, ...]
    recorded: tuple[int, ...]

    origin: ClassVar[str] = "replotted from the table, not computed"
    remark = "UKOPA's list of pipelines is private, so these are the thesis's own numbers."

    @property
    def subject(self) -> str:
        return f"Expected and recorded {self.outcome} on UKOPA's pipelines, by diameter"

    @property
    def conditions(self) -> str:
        return f"Lyons thesis, Table {self.table}"

    _x = np.array(list(DIAMETER_BANDS_MM), dtype=object)

    def chart_at(self, bands: TextArray, /) -> Chart:
        rows = [list(DIAMETER_BANDS_MM).index(band) for band in bands]
        bars = [
            ("affect", self.affect, model_style(DEFAULT_MODEL) | {"label": "AFFECT"}),
            ("ffreq", self.ffreq, series_style(0, "FFREQ")),
            ("recorded", self.recorded, series_style(1, "recorded")),
        ]
        curves = [Curve(f"{name}_{self.outcome}", np.take(y, rows), look) for name, y, look in bars]
        y_label = f"Number of {self.outcome}"
        return Chart("diameter_band", bands, y_label, curves, "Outside diameter", kind="bars")


class Ventilation(ThesisFigure):
    """A building's air changes, against wind speed (thesis 9.1.4)."""

    subject = "Ventilation of a building against wind speed"
    conditions = "The building of Table 9.2 at 293 K, with no CO2 inside or out"
    remark = "The building, and that the outside is the colder side, are assumed."

    _x = evenly_spaced(0, 7, 141)

    def chart_at(self, wind_m_s: FloatArray, /) -> Chart:
        curves = [
            Curve(
                f"air_changes_per_hour_{colder_k}_k",
                air_changes_per_hour(wind_m_s, colder_outside_k=colder_k),
                series_style(index, f"{colder_k} K colder outside"),
            )
            for index, colder_k in enumerate((10, 20, 30))
        ]
        y_label = "Ventilation (air changes per hour)"
        return Chart("wind_speed_m_s", wind_m_s, y_label, curves, kind="linear")
