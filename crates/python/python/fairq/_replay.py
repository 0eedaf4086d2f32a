"""Serving a recorded list of jobs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._arguments import MeasureOptions, StrPath, paths, watch
from ._columns import Columns, columns, text
from ._errors import Error
from ._plain import to_json
from ._results import Fit, Replay, announce, announced
from ._types import Policy

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

Trace: TypeAlias = "StrPath | Sequence[StrPath] | Mapping[str, Iterable[Any]] | pandas.DataFrame"


class ReplayOptions(MeasureOptions, total=False):
    """The flags of `fairq replay`."""

    capacity: float | None
    load: float | None
    weight: Mapping[str, float] | None
    limit: int | Mapping[str, int] | None
    servers: int | None
    speedup: str | float | Sequence[Sequence[float]] | None
    quantum: float | None
    rank: str | None
    preemptive: bool
    max_present: int | Mapping[str, int] | None
    patience: float | Mapping[str, float] | None
    timeout: float | Mapping[str, float] | None
    traffic: float | None
    from_: float | None
    to: float | None
    seed: int | None
    time: str | None
    size: str | None
    class_: str | None
    gaps: bool
    spread: float | None
    separator: str | None
    decimal: Literal["point", "comma"] | None
    dates: Literal["dmy", "mdy", "compact", "none"] | None
    encoding: str | None
    where: str | None
    skip_bad_rows: bool


def replay(
    trace: Trace,
    policy: Policy,
    *,
    out: StrPath | None = None,
    **options: Unpack[ReplayOptions],
) -> Replay:
    """Serve every job of a trace under `policy`.

    `trace` is one or more files, a DataFrame, a structured array, or a dict of arrays or lists.
    Its columns are `arrival`, `size` and perhaps `class`, unless `time`, `size` and `class_` name
    others; the first two may be arithmetic, such as `"timestamp / 1000"`. `weight` is a dict by
    class. So are `limit`, `max_present`, `patience` and `timeout`, or else one number. `load`
    chooses the `capacity` that gives it. Only the time from `from_` to `to` is measured.
    A DataFrame's index of times is its `arrival`, unless it has that column.
    """
    how = watch(options, ReplayOptions)
    given = _input(trace, {**options, "policy": policy})
    return announced(Replay(_native.replay(*given, out, how)))


def fit(
    trace: Trace,
    policy: Policy = "fcfs",
    *,
    arrivals: Literal["auto", "poisson", "mmpp", "schedule"] = "auto",
    size_law: Literal["empirical", "phase-type"] = "empirical",
    out: StrPath | None = None,
    **options: Unpack[ReplayOptions],
) -> Fit:
    """Make a scenario dict from a trace, and test it against the trace's own delays.

    The warning `poor-fit` says that the model does not reproduce them. `out` is a folder for
    `scenario.toml` and its data files. The rest is as for `replay`.
    """
    how = watch(options, ReplayOptions, "arrivals", "size_law")
    given = {**options, "policy": policy, "arrivals": arrivals, "size_law": size_law}
    scenario, data, table = _native.fit(*_input(trace, given), out, how)
    fitted = Fit(json.loads(scenario), json.loads(data), table)
    announce(fitted.warnings)
    return fitted


def _input(trace: Trace, options: Mapping[str, Any]) -> tuple[list[StrPath], Columns, str]:
    """The files or else the columns of `trace`, and the `options` as JSON."""
    own = {name: value for name, value in options.items() if name != "progress"}
    for name in ("time", "size", "class_"):
        if not isinstance(own.get(name), str | None):
            cause = f"{name}: this {type(own[name]).__name__} is not text"
            raise Error(cause, "give the name of a column of the trace")
    by_class = own.keys() & {"weight", "limit", "max_present", "patience", "timeout"}
    own |= {name: _by_class(own[name]) for name in by_class}
    files = paths(trace)
    return files, [] if files else columns(trace), to_json(own)


def _by_class(values: Any) -> object:
    """A dict or a Series with its keys as text, since a column of classes may hold numbers."""
    if not hasattr(values, "items"):
        return values
    return {text(name): value for name, value in values.items()}
