"""The Request value: every option that decides which method is made."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, TypeVar

from catalog.common.calls import called_from_python, is_switch
from catalog.common.limits import (
    MAX_STAGES,
    check_accuracy,
    check_digits,
    check_euler_dt,
    check_limit,
)
from catalog.common.messages import Message, Option
from catalog.common.options import check_known, convert, demand, demand_choice
from catalog.common.wording import Caller
from catalog.errors import InvalidRequest
from catalog.forms.form_table import FORMS, MAX_LINEAR_ORDER, MAX_ORDER, listed_order
from catalog.verification.result import DEFAULT_DIGITS

# Raised whenever the same request would give a better method, so that catalogs compute it again.
ALGORITHM_REVISION = 1

REGIONS = ("hull", "points", "alpha", "curve")
SOLVERS = ("convex", "ipopt")
_HIGHEST = FORMS["bounded"].nonlinear_order
_ORDERS = Message(
    "from 1 to {highest}, or to {max_linear_order} with {--linear}",
    highest=_HIGHEST,
    max_linear_order=MAX_LINEAR_ORDER,
)

# The options of the first release. They are always part of a key, and later ones only when set.
_ALWAYS_IN_KEY = frozenset(
    {
        *("stages", "order", "linear", "region", "alpha", "curve", "solver", "form", "damping"),
        *("max_iterations", "digits", "feasibility", "dt", "reference_stages", "reference_dt"),
        *("epsilon", "grouping", "negative_beta", "family_stages"),
    }
)
ACCURACY_OPTIONS = ("frequency", "points_per_wavelength", "tolerance")
# The options that `build` takes.
FORM_OPTIONS = tuple(name for form in FORMS.values() for name in form.options)
BUILD_OPTIONS = ("form", "order", "linear", *FORM_OPTIONS, "digits")

_Default = TypeVar("_Default")


def _option(default: _Default, help: str, **details: Any) -> _Default:
    """A field of `Request`, from which its flag is made.

    choices, metavar: as for click.
    shown: what the help says of the default, if not its value.
    trait: the word for a method that has this option set; {} stands for the value.
    """
    return field(default=default, metadata={"help": help, **details})


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `optimize`, checked. This module imports no numerics.

    stages: evaluations of F in a step, which is the polynomial's degree.
    order: on nonlinear problems; with `linear`, on u' = Au alone.
    region: where stability is demanded; see `Region`.
    alpha: the alpha shape's parameter, for the scaled spectrum. None chooses one.
    curve: the (Re, Im) vertices of the user's own boundary, unscaled, for region "curve".
    damping: D, for |P| ≤ 1 − D wherever Re z ≤ −1.
    frequency, tolerance: the step must be accurate too; see `Accuracy`.
    points_per_wavelength: of the shortest wave. `optimize` turns it into the frequency.
    max_iterations: stop the solver early. None leaves it to the solver.
    digits: the precision of the verification.

    For the solver "ipopt":

    feasibility: look for a stable polynomial at a fixed step. That step is `dt`, or the linear
        scaling of `reference_dt`, or of the convex optimum, from `reference_stages`.
    epsilon: the paper's bound on the imaginary corrections. None allows one root spacing.

    For the form "lebedev": `grouping` and `negative_beta`. For the form "perk": `family_stages`,
    the stage count of the family's largest member. For the form "bounded": `anchored`.
    For the form "ssp": `euler_dt`, the longest step at which forward Euler keeps the bound.
    """

    stages: int
    order: int = _option(2, f"The order, {_ORDERS}.")
    linear: bool = _option(False, "Ask for the order on linear problems alone.", trait="linear")
    region: str = _option("hull", "Where to be stable.", choices=REGIONS, trait="{}")
    alpha: float | None = _option(None, "alpha: the shape's parameter, in the scaled plane.")
    curve: tuple[tuple[float, float], ...] | None = _option(
        None, "Your boundary: PREFIX_real.txt, PREFIX_imag.txt.", metavar="PREFIX"
    )
    damping: float = _option(0.0, "Keep |P| ≤ 1 − D where Re z ≤ −1.", metavar="D", trait="damped")
    frequency: float | None = _option(
        None, "Be accurate for linear waves up to |λ| = W.", metavar="W"
    )
    points_per_wavelength: float | None = _option(
        None, "In place of W, for a built-in or generated scheme.", metavar="N"
    )
    tolerance: float | None = _option(
        None, "The error of those waves per radian.", metavar="E", trait="accurate"
    )
    solver: str = _option("convex", "How P is found.", choices=SOLVERS, trait="{}")
    max_iterations: int | None = _option(None, "Stop the solver early.")
    feasibility: bool = _option(False, "ipopt: find a stable polynomial at a fixed step.")
    dt: float | None = _option(None, "feasibility: that step.")
    reference_stages: int = _option(16, "feasibility: the stages to scale from.")
    reference_dt: float | None = _option(None, "feasibility: a step to scale linearly.")
    epsilon: float | None = _option(None, "ipopt: the bound on imaginary corrections.")
    form: str = _option(
        "chain",
        "How P becomes a method.",
        shown="chain, or bounded if that swells",
        choices=tuple(FORMS),
        trait="{}",
    )
    grouping: bool = _option(True, "lebedev: join pairs of pseudo-extrema.", trait="ungrouped")
    negative_beta: bool = _option(True, "lebedev: allow β < 0.", trait="nonnegative")
    family_stages: int | None = _option(None, "perk: the stages of the largest member.")
    anchored: bool = _option(
        False, "bounded: two more registers, for accuracy at orders 3 and 4.", trait="anchored"
    )
    euler_dt: float | None = _option(
        None, "ssp: the longest step at which forward Euler keeps your bound.", metavar="DT"
    )
    digits: int = _option(DEFAULT_DIGITS, "The precision of the verification.")

    def __post_init__(self) -> None:
        with called_from_python(_CONSTRUCTOR):
            if self.euler_dt is not None:
                check_euler_dt(self.euler_dt)
            self._normalize()
            self._check_ranges()
            self._check_relevance()
            self._check_order()
        if self.family_stages == self.stages:
            object.__setattr__(self, "family_stages", None)

    @classmethod
    def from_options(cls, **options: Any) -> "Request":
        """Like the constructor, but a wrong or missing name is an `InvalidRequest`.

        At order 5, which the chain lacks, the form is by default "bounded".
        """
        with called_from_python(_CONSTRUCTOR):
            check_known(options, SWITCHES)
            if options.get("stages") is None:
                raise InvalidRequest.saying("The number of stages is missing.", "Give {--stages}.")
        if options.get("order") == _HIGHEST and not options.get("linear"):
            options.setdefault("form", "bounded")
        return cls(**options)

    @classmethod
    def from_stored(cls, options: Mapping[str, Any]) -> "Request":
        """From a catalog's row or a JSON file. An option of a later release is passed over.

        It says how a method was made, and not what the method is.
        """
        return cls.from_options(**{name: options[name] for name in SWITCHES if name in options})

    @property
    def nonlinear_order(self) -> int:
        """Up to order 2, the linear conditions are all that there are."""
        return min(self.order, 2) if self.linear else self.order

    def options(self) -> dict[str, Any]:
        """Every option, as JSON that `from_options` accepts."""
        return asdict(self)

    def differences(self) -> dict[str, Any]:
        """The options that are not at their defaults, and the stages, which have none."""
        values = ((one, getattr(self, one.name)) for one in fields(self))
        return {one.name: value for one, value in values if value != one.default}

    def traits(self, *, with_values: bool = True) -> list[str]:
        """What sets its method apart from others of the same stages and order, such as "perk"."""
        differences, words = self.differences(), []
        for one in fields(self):
            if "trait" in one.metadata and one.name in differences:
                value = differences[one.name]
                amount = f" {value:g}" if with_values and isinstance(value, float) else ""
                words.append(one.metadata["trait"].format(value) + amount)
        return words

    def bounded_twin(self) -> "Request | None":
        """The same request for the bounded form, if that form can take it."""
        try:
            return replace(self, form="bounded")
        except InvalidRequest:
            return None

    def key(self, spectrum_digest: str) -> str:
        """Equal for requests that one result answers, in this release and in every other."""
        told = {name: getattr(self, name) for name in _ALWAYS_IN_KEY} | self.differences()
        text = json.dumps([ALGORITHM_REVISION, spectrum_digest, told], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def _normalize(self) -> None:
        """Give equal requests equal values, and so equal keys."""
        for one in fields(self):
            value = getattr(self, one.name)
            if "choices" in one.metadata and value != one.default:
                demand_choice(one.name, value, one.metadata["choices"])
            elif one.name != "curve" and not (value is None and one.default is None):
                object.__setattr__(self, one.name, convert(one.name, one.type, value))
        if self.curve is not None:
            object.__setattr__(self, "curve", _convert_curve(self.curve))
            if self.region == "hull":
                object.__setattr__(self, "region", "curve")
        if self.order <= 2:
            object.__setattr__(self, "linear", False)

    def _check_ranges(self) -> None:
        highest = MAX_LINEAR_ORDER if self.linear else _HIGHEST
        self._demand("order", 1 <= self.order <= highest, _ORDERS)
        self._demand("stages", self.stages >= self.order, f"at least the order, {self.order}")
        for count in (self.stages, self.reference_stages, self.family_stages or 0):
            check_limit(count, MAX_STAGES, "stages", "Ask for fewer.")
        self._demand("reference_stages", self.reference_stages >= self.order, "at least the order")
        if self.family_stages is not None:
            self._demand(
                "family_stages", self.family_stages >= self.stages, Message("at least {--stages}")
            )
        self._demand("damping", 0 <= self.damping < 1, "at least 0 and below 1")
        self._demand("alpha", self.alpha is None or self.alpha >= 0, "at least 0")
        check_digits(self.digits)
        check_accuracy(self.frequency, self.tolerance, self.points_per_wavelength)
        for name in ("max_iterations", "dt", "reference_dt", "epsilon"):
            value = getattr(self, name)
            self._demand(name, value is None or value > 0, "positive")

    def _check_relevance(self) -> None:
        """An option that would be ignored is refused, since its user expects an effect."""
        differences = self.differences()
        for names, applies, condition in (
            (["alpha"], self.region == "alpha", Option("region", "alpha")),
            (["curve"], self.region == "curve", Option("region", "curve")),
            (
                ["damping", "euler_dt", "tolerance"],
                self.solver == "convex",
                Option("solver", "convex"),
            ),
            (["feasibility", "epsilon"], self.solver == "ipopt", Option("solver", "ipopt")),
            (
                ["dt", "reference_stages", "reference_dt"],
                self.feasibility,
                Option("feasibility", True),
            ),
            (["reference_stages", "reference_dt"], self.dt is None, Message("no {--dt}")),
            *(
                (form.options, name == self.form, Option("form", name))
                for name, form in FORMS.items()
            ),
        ):
            for name in names:
                if not applies and name in differences:
                    given = Option(name, getattr(self, name) is not False)
                    raise InvalidRequest.saying(
                        "{given} has an effect only with {condition}.",
                        given=given,
                        condition=condition,
                    )
        if self.region == "curve" and self.curve is None:
            raise InvalidRequest.saying(
                "{--region:curve} needs the curve itself.", "Give {--curve}."
            )

    def _check_order(self) -> None:
        if self.solver == "ipopt" and self.order > 3:
            raise InvalidRequest.saying(
                "{--solver:ipopt} reaches order 3.",
                "Use {--solver:convex} for order {order}.",
                order=self.order,
            )
        form, named = FORMS[self.form], Option("form", self.form)
        other = "chain" if self.order <= MAX_ORDER else "bounded"
        if self.nonlinear_order > form.nonlinear_order:
            raise InvalidRequest.saying(
                "{named} has order {nonlinear_order} on nonlinear problems.",
                "Pass {--linear} for order {order} on linear ones, or use {--form:{other}}.",
                named=named,
                nonlinear_order=form.nonlinear_order,
                order=self.order,
                other=other,
            )
        listed = listed_order(self.order, self.linear)
        if listed not in form.stages:
            orders = ", ".join(map(str, form.stages))
            raise InvalidRequest.saying(
                "{named} has orders {orders}.",
                "Use {--form:{other}} for order {order}.",
                named=named,
                orders=orders,
                other=other,
                order=self.order,
            )
        fewest, most = form.stages[listed]
        if self.stages < fewest:
            raise InvalidRequest.saying(
                "{named} needs at least {fewest} stages for order {order}.",
                named=named,
                fewest=fewest,
                order=self.order,
            )
        if self.stages > most:
            raise InvalidRequest.saying(
                "{named} has at most {most} stages for order {order}.",
                named=named,
                most=most,
                order=self.order,
            )
        for name, about in form.required:
            if getattr(self, name) is None:
                raise InvalidRequest.saying(
                    "{named} needs {option}. {about}", named=named, option=Option(name), about=about
                )

    def _demand(self, name: str, holds: bool, wanted: str) -> None:
        demand(name, getattr(self, name), holds, wanted)


# Every option, with whether it is true or false.
SWITCHES = {one.name: is_switch(one.type) for one in fields(Request)}
_CONSTRUCTOR = Caller(SWITCHES)


def _convert_curve(vertices: Any) -> tuple[tuple[float, float], ...]:
    try:
        curve = tuple((float(real), float(imag)) for real, imag in vertices)
    except (TypeError, ValueError) as error:
        raise InvalidRequest.saying("{--curve} must be a list of (Re, Im) vertices.") from error
    if not all(math.isfinite(part) for vertex in curve for part in vertex):
        raise InvalidRequest.saying("{--curve} must have finite vertices.")
    return curve
