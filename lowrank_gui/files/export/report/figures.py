"""The report's plots, as SVG pictures inside the page.

They use matplotlib's objects and none of its global state, so a worker may draw them. They hold no user
text: names go in HTML legends, where the browser finds a font for any script.
"""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.roots import Roots, group_roots
from lowrank_gui.core.results.bands import Region
from lowrank_gui.core.results.evidence import RankEvidence

COLOURS = ("#0072b2", "#d98600", "#00875f", "#b8559b", "#3aa0d8", "#8a6d00", "#6a4fc9", "#1b2330")
GREY = "#8d97a6"
OUTSIDE = "#bd3509"
_WIDTH = 9.4
_MOST_EIGENVALUES = 24
_FARTHEST_ROOT = 4.0
_TRACE = (300, 28)


@dataclass(frozen=True, eq=False)
class Curve:
    """``gain`` and ``phase`` (radians) are frequencies × lines. A band is the half-width of each."""

    name: str
    colour: str
    frequency: Array
    gain: Array
    phase: Array | None = None
    gain_band: Array | None = None
    phase_band: Array | None = None
    style: str = "solid"


def bode_and_roots(
    curves: Sequence[Curve], unit: str, roots: Roots, regions: Sequence[Region], description: str
) -> Markup:
    """Magnitude and phase, or singular values if the curves have no phase, beside a pole-zero map."""
    figure = Figure((_WIDTH, 3.7))
    grid = figure.add_gridspec(2, 1, left=0.08, right=0.585, top=0.97, bottom=0.13, hspace=0.1)
    with_phase = curves[0].phase is not None
    gain = figure.add_subplot(grid[0] if with_phase else grid[:])
    _draw_gains(gain, curves)
    if with_phase:
        phase = figure.add_subplot(grid[1])
        _draw_phases(phase, curves)
        _frequency_axes(phase, unit, "Phase (°)")
    _frequency_axes(
        gain, "" if with_phase else unit, "Magnitude (dB)" if with_phase else "Singular values (dB)"
    )
    _draw_roots(figure.add_axes((0.665, 0.13, 0.33, 0.84)), roots, regions)
    return _picture(figure, description)


def eigenvalues(evidence: RankEvidence, frequency: Array, unit: str, rank: int) -> Markup:
    """The evidence on the rank: the first ``rank`` directions in colour, and the sources above the noise."""
    figure, singular_values = Figure((_WIDTH, 3.7)), evidence.singular_values
    grid = figure.add_gridspec(2, 2, width_ratios=(1.7, 1), height_ratios=(3, 1))
    figure.subplots_adjust(left=0.08, right=0.99, top=0.97, bottom=0.13, wspace=0.22, hspace=0.1)
    known = len(evidence.above_noise) > 0
    spectrum, steps = figure.add_subplot(grid[0, 0] if known else grid[:, 0]), figure.add_subplot(grid[:, 1])
    colours = [COLOURS[0] if k < rank else GREY for k in range(len(singular_values))]
    for line, colour in zip(evidence.eigenvalues.T[:_MOST_EIGENVALUES], colours, strict=False):
        spectrum.plot(frequency, _decibels(line) / 2, color=colour, linewidth=1.3)
    some = f"Largest {_MOST_EIGENVALUES}" if len(colours) > _MOST_EIGENVALUES else "Spectral"
    _frequency_axes(spectrum, "" if known else unit, f"{some} eigenvalues (dB)")
    if known:
        count = figure.add_subplot(grid[1, 0])
        count.fill_between(frequency, evidence.above_noise, step="mid", color=COLOURS[0], alpha=0.35)
        count.set_ylim(0, evidence.above_noise.max() + 0.6)
        count.yaxis.set_major_locator(MaxNLocator(3, integer=True, min_n_ticks=1))
        _frequency_axes(count, unit, "Sources")
    steps.scatter(np.arange(len(colours)) + 1, _decibels(singular_values), c=colours, zorder=3)
    steps.axvline(rank + 0.5, color=GREY, linestyle="dashed", linewidth=1)
    steps.set_xlim(0.4, len(colours) + 0.6)
    steps.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _dress(steps, "Direction", "Innovation singular values (dB)")
    return _picture(figure, "Spectral eigenvalues and innovation singular values")


def steps(
    time: Array, unit: str, panels: Sequence[tuple[Array, Array | None, Array | None]], inputs: int
) -> Markup:
    """Step responses, each with the half-width of its band and its reduced form, numbered from 1."""
    figure, grid = _panels(len(panels), min(inputs if inputs > 1 else len(panels), 4), 2.1)
    every = slice(None, None, 1 + len(time) // 3000)
    for number, (axes, (values, width, reduced)) in enumerate(zip(grid, panels, strict=True), 1):
        axes.plot(time[every], values[every], color=COLOURS[0], linewidth=1.5)
        if width is not None:
            low, high = (values - width)[every], (values + width)[every]
            axes.fill_between(time[every], low, high, color=COLOURS[0], alpha=0.18, linewidth=0)
        if reduced is not None:
            axes.plot(time[every], reduced[every], color=COLOURS[-1], linestyle="dotted", linewidth=1.2)
        axes.set_title(str(number), fontsize=9, loc="left", fontweight="bold", pad=3)
        axes.margins(x=0)
        _dress(axes, f"Time ({unit})", "")
    return _picture(figure, "Step responses")


def shapes(values: Array) -> Markup:
    """Mode shapes, modes × channels."""
    figure, grid = _panels(len(values), 5, 1.6)
    for number, (axes, shape) in enumerate(zip(grid, values, strict=True), 1):
        axes.plot(np.arange(len(shape)) + 1, shape, "o-", color=COLOURS[0], linewidth=1.2, markersize=3)
        axes.set_title(f"Mode {number}", fontsize=9, pad=3)
        axes.set(ylim=(-1.15, 1.15), yticks=(-1, 0, 1))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        _dress(axes, "", "")
    return _picture(figure, "Mode shapes")


def _panels(count: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    figure, gap = Figure((_WIDTH, height * rows)), 1.0 / (height * rows)
    grid = figure.add_gridspec(
        rows, columns, left=0.07, right=0.98, top=1 - 0.22 * gap, bottom=0.45 * gap, hspace=0.55, wspace=0.3
    )
    return figure, [figure.add_subplot(grid[k]) for k in range(count)]


def trace(*signals: tuple[Array, str], width: int = _TRACE[0], height: int = _TRACE[1]) -> Markup:
    """Signals, each with its colour, as a small line drawing that keeps their peaks."""
    low = min(np.nanmin(values, initial=np.inf) for values, _ in signals)
    high = max(np.nanmax(values, initial=-np.inf) for values, _ in signals)
    lines = []
    for values, colour in signals:
        starts = np.unique(np.linspace(0, len(values), width, endpoint=False).astype(int))
        ends = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]).ravel()
        x = np.repeat(starts, 2) * width / max(len(values) - 1, 1)
        y = 1 + (height - 2) * ((high - ends) / (high - low) if high > low else 0.5 + 0 * ends)
        points = " ".join(f"{a:.0f},{b:.1f}" for a, b in zip(x, y, strict=True) if np.isfinite(b))
        lines.append(f'<polyline points="{points}" fill="none" stroke="{colour}"></polyline>')
    return Markup(f'<svg width="{width}" height="{height}" class="trace">{"".join(lines)}</svg>')


def _decibels(gain: Array) -> Array:
    return 20 * np.log10(np.clip(np.abs(gain), 1e-30, 1e30))


def _draw_gains(axes: Axes, curves: Sequence[Curve]) -> None:
    for curve in curves:
        _draw(axes, curve, _decibels(curve.gain))
    low, high = axes.get_ylim()
    middle, half = (low + high) / 2, max((high - low) / 2, 3.0)  # An all-pass must not show its round-off.
    for curve in curves:
        if curve.gain_band is not None:
            edges = np.maximum(curve.gain - curve.gain_band, 0), curve.gain + curve.gain_band
            _shade(axes, curve, *map(_decibels, edges))
    axes.set_ylim(
        middle - 1.1 * half, max(middle + 1.1 * half, min(axes.dataLim.y1 + 0.1 * half, middle + 2 * half))
    )


def _draw_phases(axes: Axes, curves: Sequence[Curve]) -> None:
    for curve in curves:
        if curve.phase is not None:
            _draw(axes, curve, np.degrees(curve.phase))
            if curve.phase_band is not None:
                _shade(
                    axes, curve, *np.degrees([curve.phase - curve.phase_band, curve.phase + curve.phase_band])
                )
    low, high = axes.get_ylim()
    axes.set_ylim(low - 5, high + 5)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 1.8, 3, 4.5, 9, 10]))


def _draw(axes: Axes, curve: Curve, values: Array) -> None:
    measured = curve.colour == GREY
    width, layer = (1.0, 2.1) if measured else (1.6, 2.2)
    axes.plot(
        curve.frequency, values, color=curve.colour, linestyle=curve.style, linewidth=width, zorder=layer
    )


def _shade(axes: Axes, curve: Curve, low: Array, high: Array) -> None:
    for below, above in zip(low.T, high.T, strict=True):
        axes.fill_between(curve.frequency, below, above, color=curve.colour, alpha=0.18, linewidth=0)


def _draw_roots(axes: Axes, roots: Roots, regions: Sequence[Region]) -> None:
    radii = np.abs(np.concatenate([roots.poles, roots.zeros]))
    reach = 1.2 * radii[radii <= _FARTHEST_ROOT].max(initial=1.0)
    axes.add_patch(Circle((0, 0), 1, facecolor="#f3f5f8", edgecolor=GREY, zorder=0))
    # A region is a first-order picture, which says nothing true once it is as large as the circle.
    # Among many roots, even a smaller one buries its neighbours.
    drawn = [region for region in regions if max(region.semi_axes) < (1.0 if len(regions) <= 12 else 0.12)]
    for region in drawn:
        size = 2 * np.array(region.semi_axes)
        centre = (region.centre.real, region.centre.imag)
        axes.add_patch(Ellipse(centre, *size, angle=np.degrees(region.angle), color=COLOURS[0], alpha=0.16))
    for values, marker in ((roots.poles, "x"), (roots.zeros, "o")):
        for z, count in group_roots(values):
            colour = OUTSIDE if abs(z) > 1 + 1e-6 else COLOURS[0]
            axes.plot(z.real, z.imag, marker, color=colour, markerfacecolor="none", markeredgewidth=1.5)
            if count > 1:
                axes.annotate(str(count), (z.real, z.imag), (5, 5), textcoords="offset points", fontsize=8)
    beyond = int(np.sum(radii > _FARTHEST_ROOT))
    remarks = [f"{beyond} beyond |z| = {_FARTHEST_ROOT:g}"] * bool(beyond)
    remarks += [f"{roots.delays} at infinity (delay)"] * bool(roots.delays)
    remarks += [f"{len(regions) - len(drawn)} too uncertain to shade"] * (len(drawn) < len(regions))
    axes.text(0.02, 0.02, "\n".join(remarks), transform=axes.transAxes, color=OUTSIDE, fontsize=8)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.locator_params(nbins=6)
    _dress(axes, "Real", "Imaginary")


def _frequency_axes(axes: Axes, unit: str, label: str) -> None:
    axes.set_xscale("log")
    axes.margins(x=0)
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}" if unit else ""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    _dress(axes, unit and f"Frequency ({unit})", label)


def _dress(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label, fontsize=9)
    axes.set_ylabel(y_label, fontsize=9)
    axes.grid(color="#e7ebf0")
    axes.set_axisbelow(True)
    axes.tick_params(which="both", labelsize=8, color=GREY)
    axes.spines[:].set_color(GREY)


def _picture(figure: Figure, description: str) -> Markup:
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata={"Date": None})
    # A figure is a web of reference cycles. Left whole, a report's worth stalls the window's collector.
    for artist in figure.findobj():
        vars(artist).clear()
    encoded = base64.b64encode(content.getvalue()).decode()
    return Markup('<img src="data:image/svg+xml;base64,{}" alt="{}">').format(encoded, description)
