#!/usr/bin/env python3
"""Runs the examples of docs/gallery.md, and draws the picture that follows each of them."""

import re
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import matplotlib as mpl  # type: ignore[import-not-found, unused-ignore]
import numpy as np
from matplotlib.axes import Axes  # type: ignore[import-not-found, unused-ignore]
from matplotlib.figure import Figure  # type: ignore[import-not-found, unused-ignore]

DOCS = Path(__file__).resolve().parents[1] / "docs"
BLUE, ORANGE, GREY, PALE = "#0072b2", "#d55e00", "#555555", "#cfe5f3"
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "gallery",  # The same picture gives the same file.
}


def two_panels(figure: Figure, ratio: float = 1) -> tuple[Axes, Axes]:
    left, right = figure.subplots(1, 2, width_ratios=[ratio, 1])
    return left, right


def obstacle(figure: Figure, e: SimpleNamespace) -> None:
    side, top = two_panels(figure, 1.7)
    height, exact, touching = np.zeros((3, e.n, e.n))
    height.flat[e.inside] = e.skin.x
    exact.flat[e.inside] = e.exact
    touching.flat[e.inside] = e.touching
    middle, angle = e.n // 2, np.linspace(0, np.pi, 60)
    side.fill(np.cos(angle), np.sin(angle), color=PALE)
    side.text(0, 0.4, "ball", ha="center")
    side.plot(e.line, exact[middle], color=GREY, label="exact")
    side.plot(e.line[::5], height[middle, ::5], "o", color=BLUE, ms=4, label="lqp")
    side.set(xlabel="x", ylabel="height at y = 0", ylim=(-0.05, 1.15))
    side.legend()

    top.contourf(e.line, e.line, touching, [0.5, 1.5], colors=[PALE])
    coarse = e.line[::4]
    top.clabel(top.contour(coarse, coarse, height[::4, ::4], [0.1, 0.3], colors=BLUE), fontsize=9)
    top.add_patch(mpl.patches.Circle((0, 0), 2, fill=False, color=GREY, lw=2))
    top.text(0, 0, "touches", ha="center", va="center")
    top.set(xlabel="x", ylabel="y", xlim=(-2.1, 2.1), ylim=(-2.1, 2.1), aspect="equal")


def contact(figure: Figure, e: SimpleNamespace) -> None:
    side, top = two_panels(figure, 1.2)
    pressure = e.pressure.x.reshape(e.line.size, -1)
    angle = np.linspace(0, np.pi, 80)
    side.plot(e.a * np.cos(angle), e.hertz.max() * np.sin(angle), color=GREY, label="Hertz")
    side.plot(e.line, pressure[e.line.size // 2], "o", color=BLUE, ms=4, label="lqp")
    side.set(xlabel="x (mm)", ylabel="pressure at y = 0 (MPa)")
    side.legend(loc="center")

    filled = top.contourf(e.line, e.line, pressure, [1, 200, 400, 600, 800], cmap="Blues")
    figure.colorbar(filled, label="pressure (MPa)", ticks=[200, 400, 600, 800])
    ticks = [-0.1, 0, 0.1]
    top.set(xlabel="x (mm)", ylabel="y (mm)", xticks=ticks, yticks=ticks, aspect="equal")


def roller(figure: Figure, e: SimpleNamespace) -> None:
    left, right = two_panels(figure, 0.75)
    angle, near = np.linspace(0, np.pi, 80), abs(e.ticks) < 0.25
    left.plot(e.a * np.cos(angle), e.peak * np.sin(angle), color=GREY, label="Hertz")
    left.plot(e.ticks[near], e.pressure[near], "o", color=BLUE, ms=3, label="lqp")
    left.set(xlabel="x (mm)", ylabel="pressure (MPa)")
    left.legend(loc="center")

    order = np.lexsort(e.centres.round(9))
    x, y, shear = (values[order].reshape(60, 120) for values in (*e.centres, e.shear))
    shown = np.ix_(y[:, 0] > -0.45, abs(x[0]) < 0.35)
    filled = right.contourf(x[shown], y[shown], shear[shown], range(0, 700, 100), cmap="Blues")
    figure.colorbar(filled, label="shear stress (MPa)", shrink=0.85)
    right.plot([-e.a, e.a], [0, 0], color=ORANGE, lw=3, clip_on=False, solid_capstyle="butt")
    right.text(0, 0.015, "touches", ha="center", color=ORANGE)
    right.set(xlabel="x (mm)", ylabel="y (mm)", xlim=(-0.3, 0.3), ylim=(-0.4, 0), aspect="equal")


def option(figure: Figure, e: SimpleNamespace) -> None:
    left, right = two_panels(figure)
    shown = (e.price >= 70) & (e.price <= 130)
    left.plot(e.price[shown], e.payoff[shown], "--", color=GREY, label="payoff")
    left.plot(e.price[shown], e.value[shown], color=BLUE, label="lqp")
    left.plot(100, e.tree[0], "o", color=ORANGE, label="binomial tree")
    left.set(xlabel="share price", ylabel="value, a year before expiry")
    left.legend()

    years = e.dt * np.arange(1, e.steps + 1)
    right.fill_between(years, 70, e.boundary, color=PALE, lw=0)
    right.plot(years, e.boundary, color=BLUE)
    right.text(0.5, 76, "exercise", ha="center")
    right.text(0.5, 92, "wait", ha="center")
    right.set(xlabel="years to expiry", ylabel="share price", xlim=(1, 0), ylim=(70, 100))


def economy(figure: Figure, e: SimpleNamespace) -> None:
    left, right = two_panels(figure)
    spending = "share of income spent on cloth"
    left.plot(e.shares, e.ricardo, color=GREY, label="Ricardo")
    left.plot(e.shares, e.x[:, 4] / e.x[:, 5], "o", color=BLUE, ms=4, label="lqp")
    left.set(xlabel=spending, ylabel="price of cloth, in wine")
    left.legend()

    names = ["English cloth", "English wine", "Portuguese cloth", "Portuguese wine"]
    for k, name in enumerate(names):
        right.plot(
            e.shares, e.x[:, k], ["-", "--"][k % 2], color=[BLUE, ORANGE][k // 2], label=name
        )
    right.set(xlabel=spending, ylabel="output")
    right.legend(loc="center")


def traffic(figure: Figure, e: SimpleNamespace) -> None:
    town = figure.subplots()
    places = np.array(e.places)
    town.axvspan(3.3, 3.7, color=PALE, lw=0)
    town.text(3.5, 2.5, "river", rotation=90, ha="center", va="center")
    used = e.flow > 1
    roads = list(places[np.array(e.roads)[used]])
    town.add_collection(mpl.collections.LineCollection(roads, colors=GREY, lw=e.flow[used] / 150))
    for flow in (100, 500, 1000):
        town.plot([], [], color=GREY, lw=flow / 150, solid_capstyle="butt", label=str(flow))
    figure.legend(title="cars per hour", loc="outside left center")
    bands = mpl.colors.BoundaryNorm(np.arange(0, e.time.max() + 5, 5), 256)
    east, north = places[1:].T
    dots = town.scatter(east, north, c=e.time, s=70, cmap="viridis", norm=bands, zorder=3)
    figure.colorbar(dots, label="minutes to work")
    box = {"boxstyle": "round", "fc": "white", "ec": ORANGE}
    town.text(places[0, 0], places[0, 1], "work", ha="center", va="center", bbox=box)
    town.set(xlabel="east (blocks)", ylabel="north (blocks)")


def friction(figure: Figure, e: SimpleNamespace) -> None:
    side, top = two_panels(figure, 1.2)
    x = np.unique(np.concatenate([np.linspace(-e.a, e.a, 161), [-e.c, e.c]]))
    limit, core = (
        2 * e.mu * e.E / (np.pi * e.R) * np.sqrt(np.maximum(edge**2 - x**2, 0))
        for edge in (e.a, e.c)
    )
    on_axis = abs(e.points[:, 1]) < e.h / 2
    side.plot(x, limit, "--", color=GREY, label="μ × pressure")
    side.plot(x, limit - core, color=GREY, label="Cattaneo–Mindlin")
    side.plot(e.points[on_axis, 0], e.shear[on_axis], "o", color=BLUE, ms=4, label="lqp")
    side.set(xlabel="x (mm)", ylabel="shear at y = 0 (MPa)")
    side.legend(loc="lower center")

    slips = (e.pressure > 1) & ~e.sticks
    top.plot(*e.points[e.sticks].T, "s", color=BLUE, ms=5, label="sticks")
    top.plot(*e.points[slips].T, ">", color=ORANGE, ms=4, label="slips")
    angle = np.linspace(0, 2 * np.pi, 60)
    top.plot(e.c * np.cos(angle), e.c * np.sin(angle), color=GREY, label="radius c")
    ticks = [-0.1, 0, 0.1]
    top.set(xlabel="x (mm)", ylabel="y (mm)", xticks=ticks, yticks=ticks, aspect="equal")
    figure.legend(handles=top.lines, loc="outside right center", handlelength=1)


def tolls(figure: Figure, e: SimpleNamespace) -> None:
    left, right = two_panels(figure, 0.7)
    left.bar(range(1, 6), -e.runs["auto"].multipliers[:5], color=BLUE)
    left.set(xlabel="road", ylabel="toll (minutes)")
    for (name, run), style in zip(e.runs.items(), ["-", "--", ":", "-."], strict=True):
        right.semilogy(np.maximum(run.trace["residual"], 1e-9), style, label=name)
    right.set(xlabel="iteration", ylabel="residual")
    right.legend()


def image(figure: Figure, e: SimpleNamespace) -> None:
    for panel, values, title in zip(
        two_panels(figure), (e.noisy, e.r.x), ("noisy", "lqp"), strict=True
    ):
        panel.imshow(
            values.reshape(e.n, e.n), cmap="gray", vmin=-0.1, vmax=1.1, interpolation="none"
        )
        panel.set(title=title, xticks=[], yticks=[])


def inverse(figure: Figure, e: SimpleNamespace) -> None:
    plan = figure.subplots()
    for k, (path, colour) in enumerate(zip(e.paths(e.seen), (BLUE, ORANGE), strict=True)):
        plan.plot(*np.vstack([e.starts[k], path]).T, ".-", color=colour, label=f"walker {k + 1}")
    plan.plot(*e.guess.reshape(2, 2).T, "x", color=GREY, label="first guess")
    plan.plot(*e.goals.reshape(2, 2).T, "o", mfc="none", color=GREY, ms=12, label="true goals")
    plan.plot(*e.fit.x.reshape(2, 2).T, "*", color="black", label="recovered")
    plan.set(xlabel="x", ylabel="y")
    figure.legend(loc="outside right center")


def tax(figure: Figure, e: SimpleNamespace) -> None:
    left, right = two_panels(figure)
    left.plot(e.taxes, e.x[:, 0], color=BLUE, label="factories")
    left.plot(e.taxes, e.x[:, 1], "--", color=ORANGE, label="farms")
    left.set(xlabel="tax on the factories' capital", ylabel="output")
    left.legend()
    right.plot(e.taxes, 0.4 + 0.6 / (1 + e.taxes), color=GREY, label="exact")
    right.plot(e.taxes, e.x[:, 4], "o", color=BLUE, ms=4, label="lqp")
    right.set(xlabel="tax on the factories' capital", ylabel="rent")
    right.legend()


PICTURES: dict[str, Callable[[Figure, SimpleNamespace], None]] = {
    draw.__name__: draw
    for draw in (
        obstacle,
        contact,
        roller,
        option,
        economy,
        traffic,
        friction,
        tolls,
        image,
        inverse,
        tax,
    )
}


def shortened(svg: str) -> str:
    """With two decimals, and each path on one line."""
    return re.sub(r"(\.\d\d)\d{2,}", r"\1", re.sub(r" \n", " ", svg))


def main() -> None:
    page = (DOCS / "gallery.md").read_text()
    for code, link in re.findall(r"^```python\n(.*?)^```\s+!\[.*?\]\((.*?)\)", page, re.S | re.M):
        example = SimpleNamespace()
        exec(code, vars(example))
        path = DOCS / link
        with mpl.rc_context(STYLE):
            # The white ground keeps a picture legible on a dark page.
            figure = Figure(figsize=(8, 3.1), layout="constrained", facecolor="white")
            PICTURES[path.stem](figure, example)
            figure.savefig(path, metadata={"Date": None, "Creator": None})
        path.write_text(shortened(path.read_text()))


if __name__ == "__main__":
    main()
