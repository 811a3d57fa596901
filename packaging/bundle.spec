# PyInstaller's recipe; build_bundle.py runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.insert(0, SPECPATH)
from unused import MODULES, without_unused

# These are imported by name, or only when first used, where PyInstaller cannot see it. Its own
# run-time hook for pkgutil then lets otsuvulture.io.formats list its modules.
late = ["otsuvulture", "imagecodecs", "minionpy", "pi_heif", "pydicom.pixels"]
readers = ["czifile", "liffile", "nd2", "nibabel", "pypdfium2"]
backends = ["agg", "pdf", "svg"]

analysis = Analysis(
    [str(Path(SPECPATH, "bundle_entry.py"))],
    hiddenimports=[name for package in late for name in collect_submodules(package)]
    + readers
    + [f"matplotlib.backends.backend_{name}" for name in backends],
    datas=collect_data_files("otsuvulture") + collect_data_files("minionpy"),
    hooksconfig={"matplotlib": {"backends": backends}},
    excludes=MODULES,
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="otsuvulture")
COLLECT(program, *without_unused(analysis.binaries, analysis.datas), name="OtsuVulture")
