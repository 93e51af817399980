"""``affect uncertainty``: bands on the frequencies of every pipe."""

from functools import partial
from typing import Annotated

from affect.cli.console import in_turn
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import METHOD_PANEL, ModelOptions, Seed
from affect.cli.output import PlottedOutput
from affect.cli.plotted import check_plot_models
from affect.common.units import FRACTION, parse_quantity
from affect.studies.uncertainty import frequency_uncertainty
from affect.studies.uncertainty.replicates import check_model

_option = partial(option, METHOD_PANEL)


def command(
    source: PipeInput,
    models: ModelOptions,
    output: PlottedOutput,
    level: Annotated[str, _option("FRACTION", "The band's level: 0.9 or 90%.")] = "90%",
    replicates: Annotated[int, _option("N", "Databases to draw and refit.")] = 2000,
    seed: Seed = 0,
    rtol: Annotated[float | None, _option("NUMBER", "Relative error of the quadrature.")] = None,
) -> int:
    """Bands on leak, rupture and total frequency, and each input's share of the variance.

    The bands cover the sampling error of the records behind the model: not the choice of family
    for its distributions, nor the error of its limit states.

    `affect uncertainty --example 1 --wall 15`
    """
    fraction = parse_quantity(level, FRACTION, name="--level")
    chosen = models.load()
    for model in chosen:
        check_model(model)
    check_plot_models(output.plot, len(chosen))
    pipe = source.pipes()
    output.check_size(pipe.size * len(chosen))
    band = partial(
        frequency_uncertainty, pipe, level=fraction, replicates=replicates, seed=seed, rtol=rtol
    )
    return output.present(list(in_turn(lambda model, bar: band(model, progress=bar), chosen)))
