"""What the functions return."""

from __future__ import annotations

import json
import math
import warnings
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from ._errors import ResultNote, ResultWarning
from ._native import Outcome
from ._plot import draw
from ._types import Metric, Row

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

Record: TypeAlias = dict[str, Any]
R = TypeVar("R", bound="Results")

# The plots of the stored report. Their curves can take a second run, which pickling must not start.
_FULL_PLOTS = "full_plots"
_NUMBERS = {"value", "low", "high", "expected", "expected_low", "expected_high"}
_NUMBERS |= {"relative_error", "max_error", "dispersion"}
# A column of no warnings would otherwise be of floats, and so have no `.str`.
_DTYPES = dict.fromkeys(_NUMBERS, float) | {"at": float, "warning": object}


class Results:
    """The rows and warnings of a command. It prints as the command's table, and can be pickled."""

    _ROWS = "rows"
    _COLUMNS = ("class", "metric", "at", "value", "low", "high", "kind", "method", "warning")

    def __init__(self, forms: Outcome | dict[str, bytes]) -> None:
        self._forms = forms

    @cached_property
    def data(self) -> Record:
        """All of the command's JSON output, with infinite results as floats."""
        data: Record = json.loads(self._forms["json"])
        for key, part in data.items():
            if key != "scenario":
                _revive(part)
        return data

    @property
    def rows(self) -> list[Row]:
        """A dict for each number. Under a sweep, its `point` has the swept keys."""
        return list(self.data[self._ROWS])

    @cached_property
    def warnings(self) -> list[dict[str, str]]:
        """The `code`, `message` and `severity` of whatever a reader should know."""
        return list(json.loads(self._forms["warnings"]))

    def row(
        self, class_: str, metric: Metric, at: float | None = None, point: Record | None = None
    ) -> Row:
        """The first row for a quantity: the estimate, or else the most accurate formula.

        Under a sweep, `point` must have enough of the swept keys to single one point out.
        Numbers match if they differ only by rounding.
        """
        found: list[Record] = self.data[self._ROWS]
        for key, value in (point or {}).items():
            found = _narrow(found, [row.get("point", {}).get(key) for row in found], key, value)
        for key, value in (("class", str(class_)), ("metric", metric), ("at", at)):
            found = _narrow(found, [row.get(key) for row in found], key, value)
        places = [(row.get("scenario"), row.get("point")) for row in found]
        if any(place != places[0] for place in places):
            raise LookupError(f"{point=} leaves several points or scenarios to choose from")
        return cast(Row, found[0])

    def to_pandas(self) -> pandas.DataFrame:
        """The rows, after a column for each swept key. What is not available is NaN."""
        return _frame(self.data[self._ROWS], self._COLUMNS, "to_pandas()")

    @property
    def windows(self) -> pandas.DataFrame:
        """The rows of each window, with its `from` and `to`. It is empty if there are no windows.

        Without pandas, read them from `data["windows"]`.
        """
        return _frame(self.data.get("windows", []), ("from", "to", *Results._COLUMNS), "windows")

    @property
    def plots(self) -> list[str]:
        """The titles of what `plot` can draw: those of `[[plot]]`, and then the standard ones."""
        return [plot["title"] for plot in self._plots]

    def plot(self, which: int | str = 0, *, ax: Axes | None = None) -> Axes:
        """Draw one of `plots` with matplotlib, on `ax` or on a new figure, and return its axes.

        `which` is its position, or its title, or words that only its title has.
        """
        titles = self.plots
        if isinstance(which, int):
            found = [which] if -len(titles) <= which < len(titles) else []
        else:
            found = [at for at, title in enumerate(titles) if which == title][:1]
            found = found or [
                at for at, title in enumerate(titles) if which.lower() in title.lower()
            ]
        if len(found) != 1:
            choices = (
                _choices([titles[at] for at in found] or [*titles]) if titles else "there are none"
            )
            raise LookupError(f"{which!r} does not single out a plot; {choices}")
        return draw(self._plots[found[0]], ax)

    @cached_property
    def _plots(self) -> list[Record]:
        form = _FULL_PLOTS if _FULL_PLOTS in self._form_names() else "plots"
        return list(json.loads(self._forms[form]))

    def _form_names(self) -> list[str]:
        return list(self._forms.keys())

    def to_markdown(self) -> str:
        """What the command prints under `--format markdown`."""
        return self._forms["markdown"].decode()

    def to_latex(self) -> str:
        """What the command prints under `--format latex`."""
        return self._forms["latex"].decode()

    def to_json(self) -> str:
        """What the command prints under `--format json`."""
        return self._forms["json"].decode()

    def to_csv(self) -> str:
        """What the command prints under `--format csv`."""
        return self._forms["csv"].decode()

    def __repr__(self) -> str:
        return self._forms["text"].decode().rstrip("\n")

    def _repr_html_(self) -> str:
        return self._forms["html"].decode()

    def __reduce__(self) -> tuple[type[Results], tuple[dict[str, bytes]]]:
        names = [name for name in self._form_names() if name != _FULL_PLOTS]
        return type(self), ({name: self._forms[name] for name in names},)


class Run(Results):
    """The results of `run`."""

    @cached_property
    def replications(self) -> list[Row]:
        """Each replication's own rows, numbered from 1 under `replication`."""
        rows: list[Row] = json.loads(self._forms["replications"])["rows"]
        _revive(rows)
        return rows


class Campaign(Results):
    """The results of `campaign` and `report`."""

    @property
    def differences(self) -> pandas.DataFrame:
        """The rows of `differences.csv`: a point, less the one with `baseline` for `compared`."""
        rows = json.loads(self._forms["differences"])
        _revive(rows)
        numbers = ("class", "metric", "at", "value", "low", "high")
        frame = _frame(
            rows, ("compared", "baseline", *numbers, "verdict", "warning"), "differences"
        )
        return frame.drop(columns=["kind", "method"], errors="ignore")


class Times(array):  # type: ignore[type-arg]
    """An `array.array` of floats, on which `*` and `+` fail where they would repeat and join."""

    def __add__(self, other: object) -> Any:
        return NotImplemented

    __mul__ = __rmul__ = __iadd__ = __imul__ = __add__


class Replay(Results):
    """The results of `replay`."""

    @property
    def waits(self) -> Times:
        """Each job's time until it was first served, in input order; NaN if it never was."""
        return self._times(0)

    @property
    def sojourns(self) -> Times:
        """Each job's time in the system, in input order."""
        return self._times(1)

    @property
    def outcomes(self) -> list[str]:
        """How each job left, in input order: `completed`, `rejected` or `abandoned`."""
        return list(json.loads(self._forms["outcomes"]))

    def _times(self, column: int) -> Times:
        pairs = memoryview(self._forms["times"]).cast("d")
        return Times("d", pairs[column::2].tobytes())


class Validation(Results):
    """The results of `validate`, whose rows are its checks. It is true if they all pass."""

    _ROWS = "checks"
    _COLUMNS = ("scenario", "class", "metric", "at", "expected", "value", "low", "high", "verdict")

    @property
    def verdict(self) -> str:
        """`pass`, `fail` or `inconclusive`: the worst of the checks."""
        return str(self.data["verdict"])

    def __bool__(self) -> bool:
        return self.verdict == "pass"


class Optimum(Results):
    """The results of `optimize`. It is true if the targets are shown to be met."""

    @property
    def feasible(self) -> bool | None:
        """Whether the weights meet every target; `None` if the simulation could not tell."""
        feasible: bool | None = self.data["feasible"]
        return feasible

    @property
    def weights(self) -> dict[str, float]:
        """By class name, the smallest 1. If the targets are not met, those that come closest."""
        return dict(self.data["weights"])

    @property
    def capacity(self) -> float | None:
        """The least that meets the targets; `None` if it was not sought, or not found."""
        capacity: float | None = self.data.get("capacity")
        return capacity

    @property
    def servers(self) -> int | None:
        """The fewest that meet the targets; `None` if they were not sought, or not found."""
        servers: int | None = self.data.get("servers")
        return servers

    @property
    def traffic(self) -> float | None:
        """The most that meets the targets; `None` if it was not sought, or not found."""
        traffic: float | None = self.data.get("traffic")
        return traffic

    @property
    def halves(self) -> list[Record]:
        """For a trace: whether the answer `holds` on each half, and if not, what it `needs`."""
        return list(self.data.get("halves", ()))

    def __bool__(self) -> bool:
        return self.feasible is True


class Fit(dict[str, Any]):
    """The scenario dict that `fit` makes. It prints as the command's tables."""

    def __init__(self, scenario: Record, data: Record, table: str) -> None:
        super().__init__(scenario)
        self.classes: list[Record] = data["classes"]
        """What was fitted to each class."""
        self.self_test: list[Record] = data["self_test"]
        """The `trace` and the `model` side by side, for each capacity, class and metric."""
        self.warnings: list[dict[str, str]] = data["warnings"]
        """The `code`, `message` and `severity` of whatever a reader should know."""
        self._table = table

    def __repr__(self) -> str:
        return self._table.rstrip("\n")


def announced(results: R, depth: int = 1) -> R:
    """Issue the warnings of `results`, from the line that is `depth` calls above the caller."""
    announce(results.warnings, depth + 1)
    return results


def announce(found: list[dict[str, str]], depth: int = 1) -> None:
    """Issue these warnings, from the line that is `depth` calls above the caller."""
    for warning in found:
        text = f"{warning['code']}: {warning['message']}"
        category = ResultNote if warning["severity"] == "note" else ResultWarning
        warnings.warn(text, category, stacklevel=depth + 2)


@contextmanager
def partial_results(kind: type[Results]) -> Iterator[None]:
    """Give a `KeyboardInterrupt` the attribute `results`: what was known by then, or `None`."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        outcome = vars(interrupt).pop("_outcome", None)
        vars(interrupt)["results"] = None if outcome is None else kind(outcome)
        raise


def _frame(rows: list[Record], columns: tuple[str, ...], asker: str) -> pandas.DataFrame:
    """`rows` with at least these `columns`, after a column for each swept key."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError(f"{asker} needs pandas: pip install pandas") from error
    names = dict.fromkeys([*columns, *(name for row in rows for name in row)])
    frame = pandas.DataFrame(rows, columns=[name for name in names if name != "point"])
    frame = frame.astype({name: dtype for name, dtype in _DTYPES.items() if name in names})
    keys = dict.fromkeys(key for row in rows for key in row.get("point", ()))
    for position, key in enumerate(keys):
        values = [row.get("point", {}).get(key) for row in rows]
        frame.insert(position, f"point.{key}" if key in names else key, values)
    return frame


def _narrow(rows: list[Record], held: list[Any], key: str, wanted: object) -> list[Record]:
    """The `rows` whose value of `key`, given for each in `held`, is the one `wanted`."""
    if kept := [row for row, value in zip(rows, held, strict=True) if _is_same(value, wanted)]:
        return kept
    raise LookupError(f"no row has {key}={wanted!r}; {_choices(held)}")


def _is_same(held: Any, wanted: Any) -> bool:
    if isinstance(held, float) and isinstance(wanted, Real):
        return math.isclose(held, wanted, rel_tol=1e-14)
    return bool(held == wanted)


def _choices(values: list[object]) -> str:
    distinct = list(dict.fromkeys(repr(value) for value in values if value is not None))
    if not distinct:
        return "the rows have no such key"
    return f"choose from {', '.join(distinct[:20])}{', ...' if len(distinct) > 20 else ''}"


def _revive(part: object) -> None:
    """Turn `"inf"` into a float wherever a result is due. What echoes the input stays."""
    if isinstance(part, list):
        for item in part:
            _revive(item)
    elif isinstance(part, dict):
        for key, value in part.items():
            if key in _NUMBERS and value in ("inf", "-inf"):
                part[key] = float(value)
            elif isinstance(value, list | dict) and key not in ("point", "input", "baseline"):
                _revive(value)
