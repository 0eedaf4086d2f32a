"""Plots, windows and differences."""

import pickle

import matplotlib
import pytest
from matplotlib import pyplot

import fairq

matplotlib.use("agg")

SIZE = {"dist": "exponential", "mean": 1}
SHARING = {"policy": "ps", "class": [{"name": "$a$", "arrival_rate": 0.5, "size": SIZE}]}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_the_plot_asked_for_is_drawn_first_with_its_values_and_at_its_size(tmp_path):
    plot = {"x_label": r"$\rho$", "y_range": [0, 6], "width": "3in", "height": "2in"}
    results = fairq.solve(SHARING | {"sweep": {"load": [0.2, 0.5, 0.8]}, "plot": [plot]})
    axes = pickle.loads(pickle.dumps(results)).plot()
    (line,) = axes.lines
    assert list(line.get_ydata()) == pytest.approx([1.25, 2, 5])
    assert (axes.get_xlabel(), axes.get_ylim()) == (r"$\rho$", (0, 6))
    assert list(axes.figure.get_size_inches()) == [3, 2]
    assert axes.get_legend().get_texts()[0].get_text() == r"\$a\$"
    axes.figure.savefig(tmp_path / "a.pdf")


def test_every_plot_of_a_run_is_drawn_on_the_axes_given():
    results = fairq.run(SHARING, jobs=1e5, horizon=20, window=5)
    for title in results.plots:
        _, axes = pyplot.subplots()
        assert results.plot(title, ax=axes) is axes
        assert axes.lines
    assert results.plot("backlog").get_xlabel() == "time"
    with pytest.raises(LookupError, match="Backlog by window"):
        results.plot("by window")


def test_a_tail_is_a_curve_before_and_after_pickling():
    results = fairq.run(SHARING, jobs=1e5)
    for each in (results, pickle.loads(pickle.dumps(results))):
        axes = each.plot("tail of the sojourn")
        assert len({y for line in axes.lines for y in line.get_ydata()}) >= 12


def test_the_legend_stands_clear_of_turned_names():
    policies = ["preemptive-priority", "preemptive-resume", "lcfs-preemptive"]
    axes = fairq.solve(SHARING | {"sweep": {"policy": policies}, "plot": [{"x": "policy"}]}).plot()
    axes.figure.draw_without_rendering()
    assert axes.get_legend().get_window_extent().y1 <= axes.xaxis.get_tightbbox().y0


def test_windows_are_a_frame():
    jobs = {"arrival": [0, 1, 10], "size": [2, 2, 4]}
    results = fairq.replay(jobs, "fcfs", window=10, to=20)
    means = results.windows.query("metric == 'mean_sojourn' and `class` == 'all'")
    assert means[["from", "to", "value"]].to_numpy().tolist() == [[0, 10, 2.5], [10, 20, 4]]
    assert results.data["overview"]["classes"][0]["window_loads"] == pytest.approx([0.4, 0.4])
    assert fairq.replay(jobs, "fcfs").windows.empty


def test_differences_are_those_of_the_file(tmp_path):
    import pandas

    swept = SHARING | {"sweep": {"policy": ["ps", "srpt"], "load": [0.3, 0.5]}}
    found = fairq.campaign(swept, tmp_path, jobs=1e5).differences
    stored = pandas.read_csv(tmp_path / "differences.csv", float_precision="round_trip")
    assert list(found.columns) == list(stored.columns)
    for column in ("policy", "load", "baseline", "value", "high", "verdict"):
        assert list(found[column]) == list(stored[column])
    assert set(found.query("metric == 'mean_sojourn'")["verdict"]) == {"lower"}
