"""The calculation sheet as a printable page."""

import base64
import math
import re
from collections.abc import Iterable

from markupsafe import Markup

from affect.common.checks import check_result
from affect.io.writing.atomic import AnyPath
from affect.report.mathml import mathml, with_subscripts
from affect.report.page import check_page_path, write_template
from affect.studies.explain import Explanation
from affect.studies.explain.sheet import Step


def write_explanation(
    explanation: Explanation,
    path: AnyPath,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
    draws: int = 0,
    seed: int = 0,
) -> None:
    """Write a calculation sheet as one printable HTML file, which needs no network.

    It has the picture of :func:`plot_explanation`, every step with its equation set in MathML,
    the notes and the sources.

    Parameters
    ----------
    explanation
        From :func:`explain`.
    path
        The file appears whole or not at all, and never replaces the one that the pipe came from.
    title, notes
        A heading, and sentences of your own to add to the notes.
    draws, seed
        Random damage to lay over the picture, as for :func:`plot_explanation`.
    """
    from affect.figures.explanation import plot_explanation
    from affect.figures.files import render

    check_result(explanation, Explanation, "explain")
    result = explanation.result
    table = None if result.pipe.origin is None else result.pipe.origin.table
    check_page_path(path, inputs=[table.path] if table is not None and table.path else [])
    picture = render(plot_explanation(explanation, draws=draws, seed=seed), "png", dpi=160)
    own_notes = [notes] if isinstance(notes, str) else notes
    every_note = [*own_notes, *(() if table is None else table.notes), *result.log.summary()]
    write_template(
        "explanation.html",
        path,
        title=title or "Calculation sheet",
        explanation=explanation,
        place=None if table is None else result.pipe.ravel().place(0),
        picture=base64.b64encode(picture).decode("ascii"),
        notes=list(dict.fromkeys(every_note)),
        mathml=mathml,
        with_subscripts=with_subscripts,
        unit=_unit,
    )


def _unit(step: Step) -> Markup:
    error = "" if math.isnan(step.error) else f"± {step.error:.1e} "
    unit = re.sub(r"\^([\d.]+)", r"<sup>\1</sup>", step.unit.replace("km yr", "km·yr"))
    return Markup(error + unit)
