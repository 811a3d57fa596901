import subprocess
import sys

import pytest

# Offers a function under the name for as long as the package has none.
PUBLIC = """
import otsuvulture as ov, otsuvulture.errors
if "measure" not in ov.__all__:
    ov.__all__.append("measure"), ov._HOMES["errors"].append("measure")
    ov.errors.measure = len
"""
FUNCTION = "from otsuvulture import measure; assert callable(measure) and ov.measure is measure"
MODULE = "from otsuvulture.measure.runs import Runs"


@pytest.mark.parametrize("order", [(FUNCTION, MODULE, FUNCTION), (MODULE, FUNCTION)])
def test_the_sub_package_does_not_hide_the_function_of_its_name(order):
    subprocess.run([sys.executable, "-c", "\n".join([PUBLIC, *order])], check=True)
