"""The options of ``affect zones`` that say where frequencies and harm come from."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PIPE_PANEL, side_table
from affect.cli.options import (
    METHOD_PANEL,
    MODEL_PANEL,
    ModelOptions,
    Seed,
    only_model,
    with_cover_table,
)
from affect.common.errors import (
    InputError,
    conflict_error,
    missing_error,
    unknown,
)
from affect.common.units import (
    EXPOSURE_KM_YR,
    FREQUENCY_PER_KM_YR,
    NUMBER,
    Quantity,
    parse_quantity,
)
from affect.io.harm import read_harm_tables
from affect.pipin import PipinModel, get_any_model
from affect.risk import ZoneSettings, rates_from_counts
from affect.risk.frequencies import FILE, RATE_COLUMNS, AnyModel, FrequenciesLike
from affect.risk.scenarios import FIRE, KEYS, NATURAL_GAS, RELEASE, HarmLike, tables_for
from affect.risk.settings import as_zone_settings

RATES_PANEL, HARM_PANEL = "Your own frequencies, in place of a model", "Harm"


@dataclass(frozen=True, kw_only=True)
class FrequencyOptions(ModelOptions):
    """A model, or rates, or counts."""

    model: Annotated[
        list[str] | None,
        option(
            MODEL_PANEL,
            "NAME",
            "By default mcpipin, with other causes. Or any from 'affect models', or a TOML file.",
            *("--model", "-m"),
        ),
    ] = None
    hole_sizes: Annotated[
        bool,
        option(
            MODEL_PANEL,
            None,
            "Split an AFFECT model's leaks into holes of 25, 75 and 110 mm, not all 110 mm.",
            "--hole-sizes",
        ),
    ] = False
    rate: Annotated[
        list[str] | None,
        option(RATES_PANEL, "SIZE=RATE", "Per km yr: rupture, large, small, pin, leak."),
    ] = None
    rates_in_file: Annotated[
        bool, option(RATES_PANEL, None, "Read rupture_per_km_yr and so on.", "--rates-in-file")
    ] = False
    count: Annotated[
        list[str] | None,
        option(RATES_PANEL, "SIZE=N", "Recorded failures, as in pin=49."),
    ] = None
    exposure_km_yr: Annotated[
        str | None, option(RATES_PANEL, "NUMBER", "The km yr in which they were recorded.")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        modelled = (
            self.model or self.hole_sizes or self.cover_table or self.incident_rate is not None
        )
        ways = {"a model": modelled, "--rate": self.rate, "--count": self.count}
        ways["--rates-in-file"] = self.rates_in_file
        if len(given := [name for name, value in ways.items() if value]) > 1:
            raise conflict_error(
                f"{' and '.join(given)} each give the frequencies: keep one", "frequencies"
            )
        if bool(self.count) != (self.exposure_km_yr is not None):
            raise missing_error(
                "give both options, as in --count pin=49 --exposure-km-yr 591282", "exposure_km_yr"
            )

    def choose(self, settings: ZoneSettings) -> FrequenciesLike:
        if self.count:
            counts = _numbers(self.count, NUMBER, "--count", example="pin=49")
            km_yr = parse_quantity(
                str(self.exposure_km_yr), EXPOSURE_KM_YR, name="--exposure-km-yr"
            )
            return rates_from_counts(counts, exposure_km_yr=km_yr, settings=settings)
        if self.rate:
            return _numbers(self.rate, FREQUENCY_PER_KM_YR, "--rate", example="rupture=1e-5")
        return FILE if self.rates_in_file else self._model()

    def _model(self) -> AnyModel:
        name = only_model(self.given() or ["mcpipin"])
        if not isinstance(model := get_any_model(name), PipinModel):
            return only_model(self.load())
        if self.incident_rate is not None or self.hole_sizes:
            flag = "--hole-sizes" if self.hole_sizes else "--incident-rate"
            raise conflict_error(f"{flag} is for AFFECT's models: add --model affect", "model")
        return with_cover_table([model], self.cover_table, self.cover_column)[0]


@dataclass(frozen=True, kw_only=True)
class RiskOptions(OptionGroup):
    """The frequencies, the fluid and the settings, which the zones and a route both take."""

    frequencies: FrequencyOptions
    fluid: Annotated[
        str | None, option(PIPE_PANEL, "NAME", "What it carries: natural-gas, CO2, ...")
    ] = None
    settings: Annotated[
        Path | None, option(MODEL_PANEL, "FILE", "Like 'affect examples zone-settings'.")
    ] = None
    fire_settings: Annotated[
        Path | None, option(MODEL_PANEL, "FILE", "Like 'affect examples fire-settings'.")
    ] = None
    rtol: Annotated[
        float | None, option(METHOD_PANEL, "NUMBER", "Relative error; for PIPIN, 0.01.")
    ] = None
    seed: Seed = 0

    def keywords(self) -> dict[str, Any]:
        """The arguments that ``planning_zones`` and ``route_risk`` share."""
        settings = as_zone_settings(self.settings)
        if self.frequencies.hole_sizes:
            settings = settings.replace(hole_sizes=True)
        plain = {name: getattr(self, name) for name in ("fire_settings", "rtol", "seed")}
        rates = self.frequencies.choose(settings)
        return {"frequencies": rates, "settings": settings, "default_fluid": self.fluid, **plain}


@dataclass(frozen=True, kw_only=True)
class HarmOptions(OptionGroup):
    """``--harm``, and how to read its files."""

    harm: Annotated[
        list[str] | None,
        option(
            HARM_PANEL,
            "[FOR=]FILE",
            "fire; natural-gas, for the screening model; a table of distance_m and probability; or "
            "one from 'affect fire', 'shelter' or 'escape'. FOR is like rupture, jet-fire or "
            "rupture.fireball. Repeat it.",
        ),
    ] = None
    harm_column: Annotated[
        list[str] | None,
        option(HARM_PANEL, "FIELD=HEADER", "As in probability=outdoor_lethality or distance=R:ft."),
    ] = None

    def sources(self) -> dict[str, str]:
        """Each file, or built-in model, by what it is for."""
        pairs = (
            ("all", item) if "=" not in item or _is_file(item) else item.split("=", 1)
            for item in self.harm or []
        )
        return _by_key(pairs, "--harm", "hole size or scenario", KEYS)

    def read(self) -> HarmLike | None:
        sources = self.sources()
        files = [source for source in dict.fromkeys(sources.values()) if not _is_model(source)]
        if self.harm_column and not files:
            raise missing_error("--harm-column is for reading a table: add --harm FILE", "harm")
        with side_table(columns="harm_column"):
            read = {file: read_harm_tables(file, columns=self.harm_column) for file in files}
        harm: dict[str, Any] = {}
        # The narrowest comes last, to replace what a file of several tables has for it.
        for key, source in sorted(sources.items(), key=lambda item: _narrowness(item[0])):
            harm |= tables_for(key, read[source]) if source in read else {key: source}
        return harm or None


def _is_model(source: str) -> bool:
    """Whether --harm names a built-in model. An existing file called "fire" is a table."""
    return source == NATURAL_GAS or (source == FIRE and not _is_file(source))


def _narrowness(key: str) -> tuple[bool, bool, bool]:
    group, scenario = KEYS[key]
    return group != "all", group != "leak", scenario != RELEASE


def _is_file(text: str) -> bool:
    return os.path.isfile(text)  # noqa: PTH113 (it takes any text)


def _numbers(items: list[str], quantity: Quantity, flag: str, *, example: str) -> dict[str, float]:
    for item in items:
        if "=" not in item:
            raise InputError(f"{flag} {item} needs a hole size, as in {flag} {example}")
    texts = _by_key((item.split("=", 1) for item in items), flag, "hole size", RATE_COLUMNS)
    return {
        size: parse_quantity(text, quantity, name=f"{flag} {size}") for size, text in texts.items()
    }


def _by_key(pairs: Iterable[Any], flag: str, kind: str, keys: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for typed, value in pairs:
        key = typed.strip().casefold().replace("_", "-")
        if key not in keys:
            raise unknown(kind, typed, keys).at(flag)
        if key in found:
            raise conflict_error(f"{flag} is given twice for {key}: leave one out")
        found[key] = value
    return found
