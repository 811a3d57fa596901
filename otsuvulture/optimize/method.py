"""What a search method is: a name, range-checked parameters, and a way to move a flock."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real

from numpy.typing import ArrayLike

from otsuvulture.errors import InputError, KeywordError, unknown
from otsuvulture.optimize.swarm import Swarm

Values = Mapping[str, float]
"""A method's parameters by name."""


@dataclass(frozen=True)
class Parameter:
    """A number that tunes a method, between ``low`` and ``high`` inclusive.

    Examples
    --------
    >>> Parameter("reach", default=0.2, low=0, high=1).check(1)
    1.0
    """

    name: str
    default: float
    low: float
    high: float
    help: str = ""

    def __post_init__(self) -> None:
        self.check(self.default)

    def check(self, value: object) -> float:
        """Give the value as a float, if it is a number within the range."""
        if isinstance(value, Real) and not isinstance(value, bool):
            number = float(value)
            if self.low <= number <= self.high:
                return number
        raise InputError(
            f"The parameter '{self.name}' must be a number from {self.low:g} to {self.high:g}, "
            f"not {value!r}."
        )


class Strategy(ABC):
    """How a built-in method starts and moves the flocks of several runs at once.

    Attributes:
        libraries: the modules that it imports on first use, which is no part of a run's time.
    """

    min_population = 1
    libraries: tuple[str, ...] = ()

    @property
    @abstractmethod
    def moves(self) -> Mapping[str, str]:
        """A plain phrase for each move by name, in the order that ``Swarm.moves`` counts them."""

    @abstractmethod
    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        """Yield after the start and after each iteration, for as long as the loop asks."""


@dataclass(frozen=True)
class Method:
    """A search method, which can be given wherever a method's name can.

    Attributes
    ----------
    name, title, summary : str
        What tables call it, what figures call it (by default the same), and a line on what it does.
    step : callable
        ``step(flock, **parameters)`` gets a `Flock` and returns its next positions, shaped
        (population, d). The loop clips, evaluates and counts them.
    parameters : sequence of Parameter
    reconstruction : str
        The part that its paper leaves open and that was filled in here, if any.
    group : str
        The heading under which a list shows a built-in method: "vultures", "rivals", "baselines"
        or "ablations".

    Examples
    --------
    >>> Method("jitter", lambda flock: flock.rng.normal(flock.positions)).title
    'jitter'
    """

    name: str
    step: Callable[..., ArrayLike] | Strategy
    _: KW_ONLY
    title: str = ""
    summary: str = ""
    parameters: Sequence[Parameter] = ()
    reconstruction: str = ""
    group: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not (
            isinstance(self.step, Strategy) or callable(self.step)
        ):
            raise InputError("A method needs a name and a function: Method('mine', step).")
        object.__setattr__(self, "title", self.title or self.name)
        object.__setattr__(self, "parameters", tuple(self.parameters))

    def resolve(self, parameters: Values | None = None) -> dict[str, float]:
        """Check the given parameters, and fill in the others' defaults."""
        return resolve_parameters(self.name, self.parameters, parameters)


def resolve_parameters(
    method: str, accepted: Sequence[Parameter], parameters: Values | None
) -> dict[str, float]:
    """Check the parameters given to a method against those it accepts, and add the defaults."""
    given = {} if parameters is None else parameters
    if not isinstance(given, Mapping):
        raise InputError(f"Give the parameters as a dict of names and numbers, not {given!r}.")
    known = {parameter.name: parameter for parameter in accepted}
    for name in given:
        if not known:
            raise KeywordError(f"{method} has no parameters; leave out {name!r}.")
        if name not in known:
            raise KeywordError(unknown(f"{method} parameter", name, known))
    return {name: each.check(given.get(name, each.default)) for name, each in known.items()}
