"""A result in plain words, the same in the window, the figures and the commands."""

from collections.abc import Container, Iterable

from otsuvulture.optimize import find_method
from otsuvulture.settings import EXHAUSTIVE, OPTIONS, Settings
from otsuvulture.threshold import LEVELS, Report, Solution


def method_title(settings: Settings) -> str:
    """Name what chose the thresholds."""
    if settings.thresholds:
        return "Manual"
    if classic := settings.classic_method:
        return classic.title
    return (
        "Exhaustive search" if settings.method == EXHAUSTIVE else find_method(settings.method).title
    )


def verdict(report: Report, settings: Settings) -> str:
    """Say how good the thresholds are."""
    if settings.classifier and report.exact and not report.exact.pairs:
        return "The classifier gives every pixel the same probability."
    words = _of_search(report, settings)
    if report.unscaled is None:
        return words
    if settings.threshold_factor == 1:
        return f"{words} The thresholds were then moved nearer to a probability of a half."
    return f"{words} The factor {settings.threshold_factor:g} was then applied."


def _of_search(report: Report, settings: Settings) -> str:
    if report.is_uniform:
        content = "a single value" if not settings.has_tone else "a single value, or only noise"
        return f"The image holds {content}, so it has no threshold and the mask is empty."
    title, found = method_title(settings), report.found
    if report.is_local:
        return f"{title} gives each pixel its own threshold, so it has no pair to score."
    if settings.classic_method and not settings.thresholds:
        return _standing(title, report)
    if report.exact and not report.exact.pairs:
        return "The image holds a single value, so these thresholds put every pixel in one class."
    if report.chosen.variance == 0:
        low, high = report.scale.to_units(0), report.scale.to_units(LEVELS - 2)
        return (
            "These thresholds put every pixel in one class, outliers aside; with these settings "
            f"the values to split lie between {low:.6g} and {high:.6g}."
        )
    if report.exact is None:
        spent = f"{title} spent {found.nfev:,} evaluations; its" if found else "These"
        return f"{spent} thresholds were not checked against the exact optimum."
    shortfall = f"{spell_gap(report.gap)} below the exact optimum"
    if settings.thresholds:
        return _by_hand(report.exact, report.missed)
    if found is None:
        return "Exhaustive search found the exact optimum."
    if report.missed:
        return f"{title} ended {shortfall} after {found.nfev:,} evaluations."
    return (
        f"{title} found the exact optimum after {found.found_at:,} of {found.nfev:,} evaluations."
    )


def _by_hand(exact: Solution, differs: bool) -> str:
    """The criterion knows nothing of the objects, so it is no judge of the user's thresholds."""
    if not differs:
        return "These thresholds are the exact optimum."
    own = spell_thresholds(exact.thresholds)
    return f"Set by hand. Otsu's criterion would choose {own}, which need not give a better mask."


def _standing(title: str, report: Report) -> str:
    """Place a classic global method on the 2D criterion, which it does not aim at."""
    if report.chosen.variance == 0:
        return f"{title} puts every pixel in one class, outliers aside; choose another method."
    if report.exact is None:
        return f"{title} looks at the pixel alone; it was not compared with 2D Otsu's optimum."
    place = f"{spell_gap(report.gap)} below" if report.missed else "at"
    return f"{title} goes by its own rule; on the 2D Otsu criterion it lies {place} the optimum."


def spell_gap(gap: float | None) -> str:
    """Give a gap as a percentage with two significant digits."""
    return "not checked" if gap is None else f"{float(f'{100 * gap:.2g}'):g}%"


def spell_number(value: float) -> str:
    """Give four significant digits, or all those before the point.

    >>> spell_number(0.123456), spell_number(123456.7)
    ('0.1235', '123457')
    """
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"


def spell_thresholds(thresholds: Iterable[tuple[float, float]]) -> str:
    """Give threshold pairs for people to read."""
    return " ".join(f"({s:.6g}, {t:.6g})" for s, t in thresholds) or "none"


def flags(settings: Settings, names: Container[str] = OPTIONS) -> list[str]:
    """Give the fewest words of a command line that make the settings, or those of some names."""
    given = [(name, value) for name, value in settings.explicit().items() if name in names]
    return [word for name, value in given for word in OPTIONS[name].arguments(value)]
