"""The steps that presentation mode shows of a data set when no lesson is open."""

from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.files.lessons import LessonStep
from lowrank_gui.model.fit import Fit
from lowrank_gui.presenters.block_names import why_missing

_MAIN_BLOCKS = ("W", "W1", "W2", "H", "G1", "F_u")
_MODAL_STATES = 8
"""A smaller model seldom has modes to show."""
_FACTORED = ("W1", "W2")
_STEPS: tuple[tuple[str, str, str, tuple[str, ...], str], ...] = (
    ("data", "traces", "The data", (), "Each channel is scaled to fill its lane."),
    ("rank", "spectrum", "The rank", (), "Count the curves above the gap."),
    ("partition", "partitions", "The choice of y1", (), "Click another choice to try it."),
    ("orders", "orders", "The orders", (), "Click a cell to fit those orders."),
    ("model", "bode", "Frequency response", _MAIN_BLOCKS, "A shaded band is a 95 % confidence band."),
    ("model", "roots", "Poles and zeros", _MAIN_BLOCKS, "What lies outside the unit circle?"),
    ("model", "formula", "The formula", _MAIN_BLOCKS, "A standard error, if known, stands under its number."),
    ("diagnose", "blocks", "Which block is not minimum phase", (), "Each block carries its verdict."),
    ("diagnose", "zeros", "Zeros and their mirror images", _FACTORED, "Click a zero to select it."),
    ("diagnose", "phase", "Magnitude and phase", _FACTORED, "The dashed curve is minimum phase."),
    ("diagnose", "step", "In time", _FACTORED, "Undershoot is shaded."),
    ("validate", "validation", "Validation", (), "This is the channel that the model gives worst."),
    ("signals", "rebuilt", "A sensor rebuilt", (), "The last channel is switched off, and rebuilt."),
    ("modes", "modes", "Modes", (), "Each bar is the 95 % interval of a damping."),
    ("modes", "shapes", "Mode shapes", (), "Each shape is drawn about its line of rest."),
    ("bench", "editor", "Design bench", (), "Each move is simulated and identified anew."),
    ("feedback", "pairs", "Feedback", ("slider",), "F and K move, and W₁ stays."),
    ("montecarlo", "study", "Monte Carlo", (), "The same design, many records."),
)


def tour(fit: Fit | None, page_in_sight: str, designed: bool, studied: bool) -> list[LessonStep]:
    """The finding beside each picture. The tools come only with a design or a study to show."""
    left_out = {"bench": not designed, "montecarlo": not studied}
    modal = page_in_sight == "modes" or (fit is not None and fit.result.states >= _MODAL_STATES)
    steps = []
    for page, picture, title, offer, look in _STEPS:
        if not left_out.get(page) and (modal or page != "modes"):
            offered = tuple(
                one for one in offer if one == "slider" or (fit and not why_missing(fit.result, one))
            )
            setup = Setup(show=page, picture=picture, offer=offered)
            finding = fit.headline.replace(" · ", "\n") if fit and page not in left_out else ""
            steps.append(LessonStep(title, setup, finding, look, "", "", 0))
    return steps
