"""A case's tunnel and ground as numbers, stage by stage: what a load model is given."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simulator.arrays import Array, floats
from simulator.cases.forecast import LiningCase
from simulator.loads import geometry
from simulator.mechanics import relaxation
from simulator.mechanics.trapdoor import StripLoading

T = TypeVar("T")


class Variants:
    """A case, with any of its numbers replaced by arrays that have one item for each variant.

    Times broadcast against the variants: with n variants, times of shape (m, 1) give (m, n).
    Stage 0 is the case as built, and the later stages follow in order of time.
    """

    def __init__(
        self,
        case: LiningCase,
        values: Mapping[str, ArrayLike] | None = None,
        *,
        _case_numbers: dict[str, Any] | None = None,
    ) -> None:
        self.case = case
        self.values = {path: floats(value) for path, value in (values or {}).items()}
        self._case_numbers = _case_numbers or geometry.numbers_of(case)
        self.numbers = self._case_numbers | self.values
        self._order = sorted(range(len(case.stages)), key=lambda i: case.age(case.stages[i].at))
        self.stage_days = np.array([0.0, *(case.age(case.stages[i].at) for i in self._order)])
        self._strips: dict[int, StripLoading] = {}
        self._cache: dict[Callable[..., Any], Any] = {}

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Return the shape of the variants: () for a single tunnel."""
        return np.broadcast_shapes(*(value.shape for value in self.values.values()))

    def with_values(self, values: Mapping[str, ArrayLike]) -> Self:
        """Return other variants of the same case, without going through its tables again."""
        return type(self)(self.case, values, _case_numbers=self._case_numbers)

    def take(self, rows: Any) -> Self:
        """Return the variants that an index, a slice or a mask picks."""
        values = {path: v[rows] if v.ndim else v for path, v in self.values.items()}
        part = self.with_values(values)
        part._cache = {
            key: v.select_rows(rows) for key, v in self._cache.items() if hasattr(v, "select_rows")
        }
        return part

    def cached(self, work: Callable[..., T], *arguments: Any) -> T:
        """Return `work(self, *arguments)`, worked out only once.

        A result that has a method `select_rows` is passed on by `take`.
        """
        if work not in self._cache:
            self._cache[work] = work(self, *arguments)
        found: T = self._cache[work]
        return found

    @cached_property
    def width(self) -> Array:
        """Return B, the yielding width (m)."""
        return geometry.yielding_width(self.case.tunnel, self.numbers)

    @cached_property
    def own_width(self) -> Array:
        """Return b, the tunnel's own width (m)."""
        return geometry.own_width(self.case.tunnel, self.numbers)

    @property
    def area(self) -> Array:
        """Return the area (m²) by which a pressure is multiplied to give the load."""
        return floats(self.own_width * self.numbers["tunnel.length"])

    @cached_property
    def law(self) -> tuple[Array, Array, Array, Array]:
        """Return the relaxation law's α, β, t0 (days) and floor."""
        alpha, beta, t0 = (floats(self.numbers[f"relaxation.{k}"]) for k in ("alpha", "beta", "t0"))
        if (ratio := self.numbers.get("relaxation.final_stress_ratio")) is not None:
            return alpha, beta, t0, relaxation.friction_from_stress_ratio(ratio)
        return alpha, beta, t0, floats(self.numbers.get("relaxation.floor", 0.0))

    @cached_property
    def limit(self) -> Array | None:
        """Return the limit as a pressure (kPa), or None if the case has none."""
        if "limit.load" in self.numbers:
            return floats(self.numbers["limit.load"] / self.area)
        if "limit.hoop_thrust" in self.numbers:
            return floats(self.numbers["limit.hoop_thrust"] * 2 / self.own_width)
        return floats(self.numbers["limit.pressure"]) if self.case.has_limit else None

    def stage_at(self, time: ArrayLike) -> Any:
        """Return the number of the stage in force at each age (days)."""
        return np.searchsorted(self.stage_days, floats(time), side="right") - 1

    def stage_spans(self) -> Iterator[tuple[int, float, float]]:
        """Yield each stage within the design life, with its first and last day."""
        last_day = self.case.last_day
        for stage, (start, end) in enumerate(pairwise([*self.stage_days, np.inf])):
            if start <= last_day and start < end:
                yield stage, start, min(end, last_day)

    def strip(self, stage: int) -> StripLoading:
        """Return the strip's depth D, unit weight w, surcharge q and pore pressure in a stage."""
        if stage not in self._strips:
            if self.values:  # many variants in many stages would fill the memory
                self._strips.clear()
            self._strips[stage] = geometry.loading(self.case.ground, self.numbers_in(stage))
        return self._strips[stage]

    def strip_at(self, time: ArrayLike) -> StripLoading:
        """Return the strip's D, w, q and pore pressure at these ages (days)."""
        if len(self.stage_days) == 1:
            return self.strip(0)
        stages = self.stage_at(time)
        first, *later = range(stages.min(), stages.max() + 1)
        strip = self.strip(first)
        for stage in later:
            pairs = zip(self.strip(stage), strip, strict=True)
            strip = StripLoading(*(np.where(stages >= stage, new, old) for new, old in pairs))
        return strip

    def at(self, time: ArrayLike, stage: int | None = None) -> "State":
        """Return the `State` at these ages (days): each in its own stage, or all in `stage`."""
        return State(self, floats(time), stage)

    def numbers_in(self, stage: int) -> dict[str, Any]:
        """Return the case's numbers by dotted path, with the changes up to this stage made."""
        numbers = dict(self.numbers)
        for index in self._order[:stage]:
            for key in ("surcharge", "water_table"):
                if f"stages.{index}.{key}" in numbers:
                    numbers[f"ground.{key}"] = numbers[f"stages.{index}.{key}"]
        return numbers


class State:
    """The variants at some ages. What several models need is worked out once."""

    def __init__(self, lining: Variants, time: Array, stage: int | None = None) -> None:
        self.lining, self.time, self._stage = lining, time, stage

    @cached_property
    def strip(self) -> StripLoading:
        """Return the strip's D, w, q and pore pressure."""
        if self._stage is None:
            return self.lining.strip_at(self.time)
        return self.lining.strip(self._stage)

    @cached_property
    def friction(self) -> Array:
        """Return the friction ratio μ, by the relaxation law."""
        return relaxation.friction_ratio(self.time, *self.lining.law)

    def with_friction(self, friction: ArrayLike) -> "State":
        """Return the same loading with this friction ratio in place of the law's."""
        other = State(self.lining, self.time)
        other.strip, other.friction = self.strip, floats(friction)
        return other
