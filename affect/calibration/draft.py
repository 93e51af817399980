"""Building up a fitted model, with each value set together with its source."""

from dataclasses import dataclass, field
from typing import Any

from affect.calibration.candidates import Candidate
from affect.common.errors import Message, Remedy, missing_error, unsupported_error
from affect.models import MODELS, Model, Sample, Samples
from affect.models.named import ALIASES
from affect.settings import Source, fitted

_RATE = "incident_rate_per_km_yr"


@dataclass
class Draft:
    """What is to differ from ``base``. ``origin`` names the records."""

    base: Model
    origin: str
    notes: list[Message] = field(default_factory=list)
    _values: dict[str, tuple[Any, Source]] = field(default_factory=dict)
    _samples: dict[str, tuple[Any, Source]] = field(default_factory=dict)
    _kept: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.base.suburban is not None or self.base.incident_rate_per_km_yr is None:
            raise unsupported_error(
                f"the model {self.base.name!r} cannot be the base of a fit, which needs one "
                "incident rate and one set of distributions: use 'affect'",
                "base",
            )

    def set_fit(self, name: str, candidate: Candidate, size: int) -> None:
        recipe = candidate.recipe
        sample = Sample(size=size, method=recipe.method, censored_below=recipe.censored_below)
        how = f"{recipe} on {size:,} records of {self.origin}"
        self._set(name, candidate.distribution, how, sample)
        if name == "dent_force_kn" and self.base.dent_depth_mm is not None:
            self._set("dent_depth_mm", None, f"the dents of {self.origin} are fitted as forces")

    def pool(self, names: tuple[str, ...]) -> None:
        for name in names:
            self._set(name, None, f"pooled with the plain gouges of {self.origin}")

    def set_share(self, plain: int, dented: int) -> None:
        total = plain + dented
        how = f"{plain:,} of {total:,} gouges in {self.origin}"
        self._set("gouge_share", plain / total, how, total)

    def set_rate(self, given: int | None, faults: int, km_yr: float, *, rural: bool) -> None:
        counted = f"{given:,} stated incidents" if given else f"{faults:,} faults of {self.origin}"
        incidents = given or faults
        self._set(_RATE, incidents / km_yr, f"{counted} in {km_yr:,.10g} km·yr", incidents)
        if not rural:
            self._set("suburban_factor", None, f"the rate of {self.origin} pools all land")
            sentence = (
                "The rate is taken to pool rural and suburban land, so location will have no "
                "effect. If it is of rural land alone, say so."
            )
            self.notes.append(
                Message(sentence, kind="assumed", field="rural", remedies=[Remedy("rural", True)])
            )

    def keep(self, name: str) -> None:
        """Take a value from the base, with its source and its sample size."""
        if getattr(self.base, name) is None:
            raise missing_error(
                f"the model {self.base.name!r} has no {name} to keep: use 'affect'", name
            )
        source = self.base.source_of(name)
        citation = f"{source.citation}; kept from {self.base.name}".removeprefix("; ")
        self._values[name] = (getattr(self.base, name), source._replace(citation=citation))
        self._kept.append(name)
        if self.base.samples is not None:
            source = self.base.samples.source_of(name, self.base.source_of("samples"))
            self._samples[name] = (getattr(self.base.samples, name), source)
        sentence, remedies = f"{name} is kept from {self.base.name}", []
        if name == _RATE:
            sentence += ": for your own, give the exposure in km·yr"
            remedies.append(Remedy("exposure_km_yr"))
        self.notes.append(Message(f"{sentence}.", kind="assumed", field=name, remedies=remedies))

    def finish(self, name: str) -> Model:
        """The model. It never takes a published model's name."""
        if name.casefold() in {*MODELS, *ALIASES} or name == self.base.name:
            name = f"{name} (fitted)"
        samples = Samples()
        for key, (sample, source) in self._samples.items():
            samples = samples.replace(source, **{key: sample})
        kept = f", keeping {', '.join(self._kept)} from {self.base.name}" if self._kept else ""
        model = self.base.replace(
            name=name,
            description=f"Fitted to {self.origin}{kept}",
            samples=samples,
            **{key: value for key, (value, _) in self._values.items()},
        )
        for key, (_, source) in self._values.items():
            model = model.credit(source, key)
        others = f", or for kept values as in {self.base.name}" if self._kept else ""
        return model.credit(fitted(f"counted in {self.origin}{others}"), "samples")

    def _set(self, name: str, value: Any, how: str, sample: Sample | int | None = None) -> None:
        self._values[name] = (value, fitted(how))
        if sample is not None:
            self._samples[name] = (sample, fitted(f"counted in {self.origin}"))
