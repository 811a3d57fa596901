"""A study's report folder: its tables, its figures, and one page that holds them all."""

import re
from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from otsuvulture.benchmark.figures import bias_figure, problem_figure
from otsuvulture.benchmark.latex import latex_document
from otsuvulture.benchmark.markup import as_markdown, markdown_text
from otsuvulture.benchmark.records import write_runs
from otsuvulture.benchmark.report_page import PAGE
from otsuvulture.benchmark.results import Results
from otsuvulture.benchmark.summary import describe, overview_tables, problem_tables
from otsuvulture.errors import Cancel, Progress, stop_if_cancelled
from otsuvulture.io.files import write_text
from otsuvulture.io.output_folder import OutputFolder
from otsuvulture.plots.saving import save_figure
from otsuvulture.plots.style import apply_theme
from otsuvulture.version import __version__


def write_report(
    folder: OutputFolder,
    results: Results,
    *,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write runs.csv, summary.md, summary.tex, figures/ and report.html; give the last's path."""
    with folder.writing(folder.path / "runs.csv") as partial:
        write_runs(partial, results)
    overview = overview_tables(results)
    details = [problem_tables(results, problem) for problem in results.problems]
    every = [*overview, *(each for own in details for each in own)]
    title, facts = results.study.title, " ".join(describe(results))
    markdown = f"# {markdown_text(title)}", markdown_text(facts), *map(as_markdown, every)
    _write(folder, "summary.md", "\n\n".join(markdown) + "\n")
    _write(folder, "summary.tex", latex_document(title, facts, every))

    sections = []
    for number, (problem, tables) in enumerate(zip(results.problems, details, strict=True), 1):
        stop_if_cancelled(cancel)
        stem = re.sub(r"[^A-Za-z0-9]+", "-", problem.name)[-60:].strip("-")
        picture = _keep(problem_figure(results, problem), folder, f"{number:02}-{stem}")
        sections.append({"name": problem.name, "tables": tables, "picture": picture})
        if progress:
            progress(number, len(details))
    bias = _keep(bias_figure(results), folder, "centre-bias") if results.shifted_pairs else None

    environment = Environment(autoescape=True, undefined=StrictUndefined)
    page = environment.from_string(PAGE).render(
        study=results.study,
        facts=describe(results),
        overview=overview,
        bias=bias,
        sections=sections,
        version=__version__,
    )
    _write(folder, "report.html", page)
    folder.compact()
    return folder.path / "report.html"


def _write(folder: OutputFolder, name: str, text: str) -> None:
    with folder.writing(folder.path / name) as partial:
        write_text(partial, text)


def _keep(figure: Figure, folder: OutputFolder, stem: str) -> str:
    """Save a figure, and give it back in Base64."""
    path = folder.path / "figures" / f"{stem}.png"
    with folder.writing(path) as partial:
        save_figure(apply_theme(figure), partial)
    return b64encode(path.read_bytes()).decode()
