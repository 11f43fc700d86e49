"""The `optimize`, `tolerance` and `fit` of a scenario. Each names values by parameter or by path."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from rotorpm.files.reading import quantities as q
from rotorpm.files.specs.schema import Spec, Text, listed
from rotorpm.files.specs.values import AS_ITS_KEY, Of, Whole

MAX_CASES = 100_000
Written = Annotated[Any, WithJsonSchema(AS_ITS_KEY)]
Seed = Annotated[int, Whole(0, 2**32 - 1)]
Figures = Annotated[list[Text], BeforeValidator(listed)]


class VariableSpec(Spec):
    """What one address may be in a search: anything between two bounds, or one of some choices. A list alone is its
    `choices`."""

    min: Written = None
    """The least value to try. Required, unless there are `choices`."""
    max: Written = None
    """The greatest value to try. Required, unless there are `choices`."""
    whole: bool = False
    """Whether only whole numbers are tried, as for a count of rings."""
    choices: Annotated[list[Any], Field(min_length=1, max_length=1000)] | None = None
    """The values to choose among, such as patterns or grades. Required, or else `min` and `max`."""

    @classmethod
    def shorthand(cls, data: Any) -> Any:
        return {"choices": data} if isinstance(data, list) else data


class OptimizeSpec(Spec):
    """Searches for the best design that fails no check and meets every criterion. One objective gives a winner, by
    differential evolution and a local search; two to four give a Pareto front, by NSGA-II. The search proves no
    optimum."""

    variables: Annotated[dict[str, VariableSpec], Field(min_length=1, max_length=30)]
    """What may be changed, by address."""
    minimize: Figures = Field(default_factory=list)
    """The figures to make least, such as `capacity.magnet_mass_kg`. Required, unless there is `maximize`."""
    maximize: Figures = Field(default_factory=list)
    """The figures to make greatest. Required, unless there is `minimize`."""
    constraints: dict[str, Any] = Field(default_factory=dict)
    """Limits that a design must meet, written as criteria. The scenario's own criteria count too."""
    evaluations: Annotated[int, Whole(10, MAX_CASES)] = 400
    """About how many designs may be tried."""
    seed: Seed = 0
    """Chooses the random numbers of the search. The same seed gives the same result."""


class ScatterSpec(Spec):
    """How one input scatters. A width in per cent is a share of its mean."""

    distribution: Literal["normal", "lognormal", "uniform", "triangular"] | None = None
    """The shape of the scatter. `normal` and `lognormal` take `std`; `uniform` and `triangular` take `spread`, or `min`
    and `max`. Default: `normal` with `std`, and otherwise `uniform`."""
    mean: Written = None
    """The value about which it scatters. With `min` and `max`, it is the peak of a triangular distribution. Default:
    the value in the file, or else 0; with `min` and `max`, their middle."""
    std: Written = None
    """The standard deviation. Required for `normal` and `lognormal`."""
    spread: Written = None
    """How far it reaches to either side of the mean. Required for `uniform` and `triangular`, or else `min` and
    `max`."""
    min: Written = None
    """The least value. Required with `max`."""
    max: Written = None
    """The greatest value. Required with `min`."""


class ToleranceSpec(Spec):
    """Draws its inputs at random, each on its own. It gives the percentiles of each figure, the chance of missing each
    criterion, and each input's share of the variance."""

    inputs: Annotated[dict[str, ScatterSpec], Field(min_length=1, max_length=100)]
    """What scatters, by address, such as `links.thrust_bearing.offset.y` or `temperature`. `remanence` is one factor on
    all rings, and `ring_remanence` one for each ring."""
    samples: Annotated[int, Whole(8, MAX_CASES)] = 128
    """How many cases are drawn. `sobol` is best in powers of 2."""
    sampler: Literal["sobol", "latin_hypercube"] = "sobol"
    """How the cases are spread over the inputs: by a Sobol sequence or by a Latin hypercube."""
    seed: Seed = 0
    """Chooses the random numbers. The same seed gives the same cases."""
    allowed_failures: Annotated[float, Of(q.Kind("a share", "", "1 %", least=0, plausible=1))] | None = None
    """The share of failing samples above which the study fails. Default: it fails above one half, and warns of any."""


class BoundsSpec(Spec):
    """The values between which a fit seeks one address. There is a warning if it ends on either."""

    min: Written
    """The least value."""
    max: Written
    """The greatest value."""


class FitSpec(Spec):
    """Adjusts addresses by least squares until the scenario's `measurement` analyses agree best, and gives each value
    with its 95 % confidence interval. Several measurements are each weighed by their own scatter."""

    variables: Annotated[dict[str, BoundsSpec], Field(min_length=1, max_length=20)]
    """What is adjusted, by address. The search starts from the best of the file's values and a few others."""
