from otsuvulture.cli.main import main
from otsuvulture.optimize import METHODS


def test_every_method_has_a_line_and_reconstructions_are_marked(capsys):
    assert main(["methods"]) == 0
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    assert {"exhaustive", *METHODS} <= lines.keys()
    marked = {name for name in METHODS if "[reconstruction]" in lines[name]}
    assert marked == {"beta-pavoa", "tavoa", "ci-avoa", *(f"ci-avoa-{n}" for n in range(1, 8))}


def test_a_named_method_shows_its_parameters_and_their_ranges(capsys):
    assert main(["methods", "DE"]) == 0
    assert "cr 0.9 0 to 1" in " ".join(capsys.readouterr().out.split())
