# The public interface. lazy_loader reads this file, and imports each name on first use.

from .calibration import (
    DamageRecords as DamageRecords,
    FitResult as FitResult,
    fit_model as fit_model,
)
from .common.account import (
    Account as Account,
    account_of as account_of,
    result_table as result_table,
)
from .common.errors import InputError as InputError, Message as Message, Remedy as Remedy
from .consequences.fire.calculate import pipeline_fire as pipeline_fire
from .consequences.fire.result import FireResult as FireResult
from .consequences.fire.settings import (
    FireSettings as FireSettings,
    fire_settings_to_toml as fire_settings_to_toml,
    load_fire_settings as load_fire_settings,
)
from .consequences.toxic.building import (
    Building as Building,
    Opening as Opening,
    building_to_toml as building_to_toml,
    load_building as load_building,
)
from .consequences.toxic.clouds import Cloud as Cloud, CloudGrid as CloudGrid
from .consequences.toxic.escape import escape_dose as escape_dose
from .consequences.toxic.escape_result import EscapeResult as EscapeResult
from .consequences.toxic.exposure import toxic_dose as toxic_dose
from .consequences.toxic.gas import (
    CO2 as CO2,
    ToxicGas as ToxicGas,
    gas_to_toml as gas_to_toml,
    load_gas as load_gas,
)
from .consequences.toxic.plans import (
    Run as Run,
    Shelter as Shelter,
    Wait as Wait,
    parse_plans as parse_plans,
    standard_plans as standard_plans,
)
from .consequences.toxic.shelter import ShelterResult as ShelterResult, shelter_dose as shelter_dose
from .consequences.toxic.ventilation import air_changes_per_hour as air_changes_per_hour
from .examples.files import example_path as example_path
from .examples.pipes import example_pipes as example_pipes
from .figures.attribution import plot_attribution as plot_attribution
from .figures.comparison import plot_comparison as plot_comparison
from .figures.crosscheck import plot_convergence as plot_convergence, plot_parity as plot_parity
from .figures.design import plot_design as plot_design
from .figures.explanation import plot_explanation as plot_explanation
from .figures.files import save_plot as save_plot
from .figures.fire import plot_fire as plot_fire
from .figures.fitting import plot_fit_spread as plot_fit_spread, plot_fits as plot_fits
from .figures.fleet import plot_fleet as plot_fleet
from .figures.frequencies import plot_frequencies as plot_frequencies
from .figures.pipin import plot_pipin as plot_pipin
from .figures.route import plot_fn as plot_fn, plot_route_profile as plot_route_profile
from .figures.route_map import plot_route_map as plot_route_map
from .figures.scores import plot_scores as plot_scores
from .figures.sensitivity import plot_tornado as plot_tornado
from .figures.thesis.catalogue import (
    thesis_figure as thesis_figure,
    thesis_figures as thesis_figures,
)
from .figures.thesis.figure import ThesisFigure as ThesisFigure
from .figures.thesis.overlay import (
    Overlay as Overlay,
    overlay_figure as overlay_figure,
    plot_overlay as plot_overlay,
)
from .figures.toxic import plot_escape as plot_escape, plot_shelter as plot_shelter
from .figures.uncertainty import plot_uncertainty as plot_uncertainty
from .figures.zones import plot_transect as plot_transect
from .frequency import (
    HOLE_SIZES_MM as HOLE_SIZES_MM,
    FrequencyResult as FrequencyResult,
    HoleBand as HoleBand,
    failure_frequency as failure_frequency,
)
from .io.any_pipes import read_any_pipes as read_any_pipes
from .io.clouds import (
    read_cloud as read_cloud,
    read_cloud_grid as read_cloud_grid,
    read_starts as read_starts,
)
from .io.failures import read_failures as read_failures
from .io.gis.writing import write_contours as write_contours
from .io.harm import read_harm_table as read_harm_table, read_harm_tables as read_harm_tables
from .io.hse import read_hse as read_hse, write_hse as write_hse
from .io.inspection import (
    FieldReading as FieldReading,
    Inspection as Inspection,
    inspect_table as inspect_table,
)
from .io.monte_carlo import read_monte_carlo as read_monte_carlo
from .io.pipe_values import parse_pipe as parse_pipe, parse_value as parse_value
from .io.pipes import (
    PipeTable as PipeTable,
    read_cover_table as read_cover_table,
    read_pipes as read_pipes,
)
from .io.rates import read_pipes_with_rates as read_pipes_with_rates
from .io.reading.mapping import ColumnMapping as ColumnMapping, load_mapping as load_mapping
from .io.records import read_records as read_records
from .io.route import (
    read_people as read_people,
    read_route as read_route,
    read_wind_rose as read_wind_rose,
)
from .io.writing import write_record as write_record, write_table as write_table
from .mechanics.bs7910 import level2_curve as level2_curve
from .mechanics.defects import (
    DefectAssessment as DefectAssessment,
    assess_bs7910 as assess_bs7910,
    assess_ng18 as assess_ng18,
)
from .mechanics.dent_force import DentForce as DentForce
from .mechanics.dent_gouge import DentGouge as DentGouge
from .mechanics.ng18 import FlowStress as FlowStress, Folias as Folias
from .mechanics.ng18_toughness import strip_yield_curve as strip_yield_curve
from .models import (
    MODELS as MODELS,
    STAGES as STAGES,
    CoverTable as CoverTable,
    Model as Model,
    Sample as Sample,
    Samples as Samples,
    SuburbanDamage as SuburbanDamage,
    get_model as get_model,
    get_models as get_models,
    load_model as load_model,
    model_to_toml as model_to_toml,
)
from .models.families import (
    Distribution as Distribution,
    ExceedanceTable as ExceedanceTable,
    Exponential as Exponential,
    FitError as FitError,
    Gamma as Gamma,
    Lognormal as Lognormal,
    Normal as Normal,
    Truncated as Truncated,
    Uniform as Uniform,
    Weibull as Weibull,
    fit_distribution as fit_distribution,
)
from .pipe import Pipe as Pipe
from .pipe.grades import GRADES as GRADES
from .pipe.origin import Origin as Origin
from .pipe.thesis_examples import thesis_example as thesis_example
from .pipin import (
    HoleRates as HoleRates,
    PipinModel as PipinModel,
    PipinResult as PipinResult,
    get_pipin_model as get_pipin_model,
    pipin_frequency as pipin_frequency,
    pipin_to_toml as pipin_to_toml,
)
from .report import write_report as write_report
from .report.gallery import write_figures as write_figures
from .report.pages import (
    write_explanation as write_explanation,
    write_route_report as write_route_report,
)
from .risk import (
    HarmTable as HarmTable,
    ZoneSettings as ZoneSettings,
    ZonesResult as ZonesResult,
    load_zone_settings as load_zone_settings,
    planning_zones as planning_zones,
    rates_from_counts as rates_from_counts,
    zone_settings_to_toml as zone_settings_to_toml,
)
from .risk.route import (
    Criterion as Criterion,
    Footprint as Footprint,
    People as People,
    Route as Route,
    RouteResult as RouteResult,
    WindRose as WindRose,
    cloud_footprint as cloud_footprint,
    load_criteria as load_criteria,
    route_risk as route_risk,
)
from .studies.attribution import Attribution as Attribution, attribute_changes as attribute_changes
from .studies.compare import (
    Comparison as Comparison,
    Sweep as Sweep,
    compare as compare,
    plan_sweep as plan_sweep,
)
from .studies.crosscheck import (
    Convergence as Convergence,
    CrossCheck as CrossCheck,
    DamageAssessment as DamageAssessment,
    assess_damage as assess_damage,
    crosscheck as crosscheck,
    crosscheck_table as crosscheck_table,
    monte_carlo_convergence as monte_carlo_convergence,
)
from .studies.design import (
    DesignResult as DesignResult,
    greatest_pressure as greatest_pressure,
    least_wall as least_wall,
)
from .studies.explain import Explanation as Explanation, explain as explain
from .studies.fleet import (
    FleetResult as FleetResult,
    FleetTotals as FleetTotals,
    expected_failures as expected_failures,
    largest_segments as largest_segments,
)
from .studies.limit_states import (
    LimitStateEffect as LimitStateEffect,
    limit_state_effect as limit_state_effect,
)
from .studies.score import Scores as Scores, score_models as score_models
from .studies.sensitivity import (
    SensitivityResult as SensitivityResult,
    frequency_sensitivity as frequency_sensitivity,
)
from .studies.uncertainty import (
    UncertaintyResult as UncertaintyResult,
    frequency_uncertainty as frequency_uncertainty,
)

__version__: str
