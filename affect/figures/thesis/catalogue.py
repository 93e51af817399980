"""Every figure of the thesis: how it is drawn, or why it cannot be."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from affect.common.errors import InputError, unknown
from affect.figures.thesis.damage import Fit, SurvivalFigure
from affect.figures.thesis.figure import ThesisFigure
from affect.figures.thesis.frequencies import DesignFactorTrend, ExampleFigure, UkopaPipe, WallTrend
from affect.figures.thesis.limit_states import (
    PART_WALL,
    THROUGH_WALL,
    Level2Diagram,
    RatioToBs7910,
    TwoDiagrams,
)
from affect.figures.thesis.others import FailureCounts, LeakBoundary, StressShares, Ventilation
from affect.models import STAGES, Model, ModelLike, get_models

_MODIFIED_PIE, _RE_ROUNDING, _DENT_FORCE, _NEW, _LOGNORMAL, _SPLIT = STAGES
_HAZARD = "hazard-analysis"
_LENGTH, _DEPTH = "gouge_length_mm", "gouge_depth_mm"
_DENT, _FORCE = "dent_depth_mm", "dent_force_kn"
_EXAMPLE, _WORD = re.compile(r"examples?\s*(\d+)"), re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")
_RECORDS = "the records, which are private"


def _span(ids: str) -> list[str]:
    """Expand ranges of figure numbers: ``"5.1-3 7.2"`` gives 5.1, 5.2, 5.3 and 7.2."""
    return [
        f"{chapter}.{number}"
        for chapter, first, last in re.findall(r"(\w+)\.(\d+)(?:-(\d+))?", ids)
        for number in range(int(first), int(last or first) + 1)
    ]


def _examples(
    models: tuple[str, ...], chapter: str, appendix: str, outcomes: tuple[str, ...] = ("total",)
) -> list[ThesisFigure]:
    """Make a figure for each example: a chapter prints examples 1 and 4, the appendix all six."""
    numbered = dict(zip(_span(chapter), (1, 4), strict=False))
    numbered |= zip(_span(appendix), range(1, 7), strict=True)
    return [ExampleFigure(id, models, (example,), outcomes) for id, example in numbered.items()]


def _outcomes(model: str, chapter: str, appendix: str) -> list[ThesisFigure]:
    return _examples((model,), chapter, appendix, ("leak", "rupture", "total"))


def _toughness(models: tuple[str, ...], chapter: str, appendix: str) -> list[ThesisFigure]:
    """Make the figures that vary toughness: one has examples 1 to 3, and the next 4 to 6."""
    numbered = zip(_span(f"{chapter} {appendix}"), 2 * [(1, 2, 3), (4, 5, 6)], strict=True)
    return [ExampleFigure(id, models, examples) for id, examples in numbered]


_FIGURES = [
    *_examples(STAGES[:1], "", "A.1-3 A.8-10"),
    *_examples(STAGES[:2], "", "A.15-17 A.22-24"),
    *_examples(STAGES[:3], "5.9-10", "A.29-31 A.36-38"),
    *_examples(STAGES[:4], "5.16-17", "A.43-45 A.50-52"),
    *_examples(STAGES[:5], "7.3-4", "A.57-59 A.64-66"),
    *_examples(STAGES, "7.14-15", "A.77-79 A.84-86"),
    *_examples((_LOGNORMAL, "model-b"), "7.7", "A.71-76"),
    *_outcomes(_MODIFIED_PIE, "5.1-2", "A.4-6 A.11-13"),
    *_outcomes(_RE_ROUNDING, "5.5-6", "A.18-20 A.25-27"),
    *_outcomes(_DENT_FORCE, "", "A.32-34 A.39-41"),
    *_outcomes(_NEW, "", "A.46-48 A.53-55"),
    *_outcomes(_LOGNORMAL, "", "A.60-62 A.67-69"),
    *_outcomes(_SPLIT, "", "A.80-82 A.87-89"),
    *_toughness((_MODIFIED_PIE,), "5.3-4", "A.7 A.14"),
    *_toughness((_MODIFIED_PIE, _RE_ROUNDING), "5.7-8", "A.21 A.28"),
    *_toughness((_RE_ROUNDING, _DENT_FORCE), "5.11-12", "A.35 A.42"),
    *_toughness((_RE_ROUNDING, _NEW), "5.18-19", "A.49 A.56"),
    *_toughness((_DENT_FORCE, _LOGNORMAL), "7.5-6", "A.63 A.70"),
    *_toughness((_LOGNORMAL, _SPLIT), "7.16-17", "A.83 A.90"),
    SurvivalFigure("2.1", _LENGTH, (Fit(_HAZARD, "plain"), Fit(_HAZARD, "dented"))),
    SurvivalFigure("2.2", _DEPTH, tuple(Fit(_HAZARD, k) for k in ("rural", "suburban", "dented"))),
    SurvivalFigure("2.3", _DENT, (Fit(_HAZARD),)),
    SurvivalFigure("2.7", _LENGTH, (Fit("pie"),)),
    SurvivalFigure("2.8", _DEPTH, (Fit("pie"),)),
    SurvivalFigure("2.9", _DENT, (Fit("pie"),)),
    SurvivalFigure("2.10", _FORCE, (Fit("cosham"),)),
    SurvivalFigure("5.13", _LENGTH, (Fit(_MODIFIED_PIE), Fit(_NEW))),
    SurvivalFigure("5.14", _DEPTH, (Fit(_MODIFIED_PIE), Fit(_NEW))),
    SurvivalFigure("5.15", _DENT, (Fit(_MODIFIED_PIE), Fit(_NEW))),
    SurvivalFigure(
        "7.2",
        _FORCE,
        (Fit(_DENT_FORCE), Fit(_LOGNORMAL)),
        f"{_RECORDS}, and a Weibull fit to them whose parameters it does not give",
        linear=True,  # Section 7.3 reads a gap of 0.35 off it, which a log axis would hide.
    ),
    SurvivalFigure("7.8", _LENGTH, (Fit(_SPLIT, "plain"),), _RECORDS),
    SurvivalFigure("7.9", _DEPTH, (Fit(_SPLIT, "plain"),), _RECORDS),
    SurvivalFigure("7.10", _LENGTH, (Fit(_SPLIT, "dented"),), _RECORDS),
    SurvivalFigure("7.11", _DEPTH, (Fit(_SPLIT, "dented"),), _RECORDS),
    SurvivalFigure("7.12", _DEPTH, (Fit(_LOGNORMAL), Fit(_SPLIT, "plain"), Fit(_SPLIT, "dented"))),
    SurvivalFigure("7.13", _LENGTH, (Fit(_LOGNORMAL), Fit(_SPLIT, "plain"), Fit(_SPLIT, "dented"))),
    Level2Diagram("3.1"),
    StressShares("4.1"),
    TwoDiagrams("4.2"),
    RatioToBs7910("4.3", "stress intensity", THROUGH_WALL),
    RatioToBs7910("4.4", "reference stress", THROUGH_WALL),
    RatioToBs7910("4.5", "toughness"),
    RatioToBs7910("4.6", "stress intensity", PART_WALL),
    RatioToBs7910("4.7", "reference stress", PART_WALL),
    FailureCounts(
        "8.1",
        "leaks",
        table="8.3",
        affect=(1.59, 5.05, 2.66, 1.21, 0.77, 0.17, 0.99),
        ffreq=(1.91, 6.59, 3.93, 2.11, 1.44, 0.30, 1.26),
        recorded=(2, 5, 3, 1, 0, 0, 0),
    ),
    FailureCounts(
        "8.2",
        "ruptures",
        table="8.4",
        affect=(0.25, 2.25, 0.53, 0.22, 0.22, 0.05, 0.45),
        ffreq=(0.28, 3.19, 0.67, 0.28, 0.26, 0.05, 0.50),
        recorded=(1, 5, 0, 1, 0, 0, 0),
    ),
    WallTrend("8.3", design_factor=0.72),
    WallTrend("8.4", design_factor=0.5),
    WallTrend("8.5", design_factor=0.3),
    DesignFactorTrend("8.6", wall_mm=19.1),
    DesignFactorTrend("8.7", wall_mm=12.7),
    LeakBoundary("8.8"),
    Ventilation("9.2"),
    UkopaPipe("ukopa.1", diameter_mm=914, wall_mm=11.91, grade="X65"),
    UkopaPipe("ukopa.2", diameter_mm=609, wall_mm=9.52, grade="X60"),
    UkopaPipe("ukopa.3", diameter_mm=323.9, wall_mm=6.35, grade="X52"),
]


class Omission(NamedTuple):
    """Figures that are not drawn, written as ``2.4-6 7.20``, and why."""

    ids: str
    reason: str

    @property
    def figures(self) -> str:
        """The figures' numbers as prose, such as "2.4 to 2.6, 7.20"."""
        return re.sub(r"(\w+)\.(\d+)-", r"\1.\2 to \1.", self.ids.replace(" ", ", "))


OMISSIONS = (
    Omission("2.4-6 7.20", "the curves were never tabulated"),
    Omission("3.2 5.20 7.21 9.1 9.3 10.5-6", "a diagram, not a result"),
    Omission("4.8-13", "no burst pressure survives in the text"),
    Omission("6.1-9 7.1", "UKOPA's damage records are private"),
    Omission("7.18-19 A.91-96", "the fits behind Models C, D and E are unpublished"),
    Omission("9.4-9", "the measurements of the release test are private"),
    Omission("9.10-24 10.1-4 C.1-20 D.1-14", "the dispersion runs are private"),
)


CHAPTERS = {
    "2": ("Chapter 2", "damage in the earlier models"),
    "3": ("Chapter 3", "the choice of limit states"),
    "4": ("Chapter 4", "thick walls"),
    "5": ("Chapter 5", "the first four stages"),
    "7": ("Chapter 7", "the last two stages"),
    "8": ("Chapter 8", "how AFFECT behaves"),
    "9": ("Chapter 9", "shelter"),
    "A": ("Appendix A", "every stage on every example"),
    "ukopa": ("UKOPA 2018", "the three pipes in the slides of IPC2018-78767"),
}


def chapter_of(figure_id: str) -> str:
    return figure_id.partition(".")[0]


_CATALOGUE = {
    figure.id.casefold(): figure
    for figure in sorted(_FIGURES, key=lambda f: (chapter_of(f.id), int(f.id.partition(".")[2])))
}
_REASONS = {id.casefold(): reason for ids, reason in OMISSIONS for id in _span(ids)}


def thesis_figure(figure_id: str) -> ThesisFigure:
    """Recompute one of the thesis's figures from its caption and the published parameters.

    Parameters
    ----------
    figure_id
        Its number in the thesis as text, such as ``"7.14"`` or ``"A.77"``. Asking for a figure
        that cannot be drawn raises :class:`InputError` with the reason.

    Returns
    -------
    ThesisFigure
        Its caption, its data as a table, and its plot. The curves are computed on first use.

    Examples
    --------
    >>> figure = thesis_figure("7.14")
    >>> figure.caption
    'Total frequency against wall thickness, by all six stages. Example 1: 610 mm, ...'
    """
    key = _key(figure_id)
    if key in _REASONS:
        raise InputError(f"Figure {key.upper()} cannot be reproduced: {_REASONS[key]}")
    if key not in _CATALOGUE:
        raise unknown("figure", figure_id, [figure.id for figure in _CATALOGUE.values()])
    return _CATALOGUE[key]


def thesis_figures(
    ids: str | Iterable[str] = (), *, search: str = "", models: ModelLike | Iterable[ModelLike] = ()
) -> list[ThesisFigure]:
    """List the thesis's figures that can be recomputed.

    Parameters
    ----------
    ids
        Figures (``"5.1"``) or whole chapters (``"8"``, ``"A"``, ``"ukopa"``). By default, all.
    search
        Keep only the figures that this text finds: a figure's number, a chapter, or words such as
        ``"example 4"`` or ``"rupture wall thickness"``. If it finds none, :class:`InputError`
        says why, such as that the figure cannot be drawn.
    models
        Models to add to each figure that can take them, as by :meth:`ThesisFigure.with_models`.

    Returns
    -------
    list of ThesisFigure
        Each figure once, in the order asked for.

    Examples
    --------
    >>> [figure.id for figure in thesis_figures(["3", "7.14"])]
    ['3.1', '7.14']
    >>> [figure.id for figure in thesis_figures("7", search="six stages, example 4")]
    ['7.15']
    """
    chosen: dict[str, ThesisFigure] = {}
    for figure_id in ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]:
        key = _key(figure_id)
        chapter = [figure for id, figure in _CATALOGUE.items() if chapter_of(id) == key]
        reasons = dict.fromkeys(why for id, why in _REASONS.items() if chapter_of(id) == key)
        if reasons and not chapter:
            raise InputError(
                f"no figure of chapter {key.upper()} can be reproduced: {'; '.join(reasons)}"
            )
        chosen |= {figure.id: figure for figure in chapter or [thesis_figure(figure_id)]}
    figures = list((chosen or _CATALOGUE).values())
    figures = _found(figures, search) if search.strip() else figures
    return _with_models(figures, get_models(models)) if models else figures


def _found(figures: list[ThesisFigure], search: str) -> list[ThesisFigure]:
    """Keep the figures that a search names by number or chapter, or else by all of its words."""
    key = re.sub(r"^(chapter|appendix)\s*", "", _key(search))
    numbers = {*_CATALOGUE, *_REASONS}
    if key in numbers or key in map(chapter_of, numbers):
        named = {figure.id for figure in thesis_figures(key)}
        found = [figure for figure in figures if figure.id in named]
    else:
        found = [figure for figure in figures if _has_words(figure, search.casefold())]
    if not found:
        raise InputError(
            f"no figure has the number or the words {search.strip()!r}: try fewer words",
            kind="unknown",
            field="search",
        )
    return found


def _has_words(figure: ThesisFigure, search: str) -> bool:
    """Whether a figure's caption has every word and number of a search.

    A word may be plural or cut short. A number must match whole, so that 27 is not found in 127.
    """
    examples = {int(number) for number in _EXAMPLE.findall(search)}
    if not examples <= set(figure.examples if isinstance(figure, ExampleFigure) else ()):
        return False
    models = " ".join(model.name for model in figure.drawn_models)
    own = _WORD.findall(f"{figure.name} {figure.caption} {models}".casefold())
    return all(
        word in own
        or (word.isalpha() and any(w.startswith(word.removesuffix("s") or word) for w in own))
        for word in _WORD.findall(_EXAMPLE.sub("", search))
    )


def _with_models(figures: list[ThesisFigure], models: list[Model]) -> list[ThesisFigure]:
    """Add models to each figure that can take them, and raise an error only if none can."""
    errors = []
    for index, figure in enumerate(figures):
        try:
            figures[index] = figure.with_models(models)
        except InputError as error:
            errors.append(error)
    if len(errors) == len(figures):
        raise errors[0]
    return figures


def _key(figure_id: object) -> str:
    if isinstance(figure_id, float):
        raise InputError(
            f"write the figure as text, '{figure_id}': as numbers, 5.1 and 5.10 are the same"
        )
    key = re.sub(r"^fig(ure)?[\s.-]*", "", str(figure_id).strip().casefold())
    return re.sub(r"^([acd])(?=\d)", r"\1.", key)
