"""Build ``dist/OtsuVulture``, which runs without Python: ``python3 packaging/build_bundle.py``."""

import shutil
import subprocess
import sys

from environments import ROOT, new_environment

WORK, BUNDLE, HERE = ROOT / "build", ROOT / "dist" / "OtsuVulture", ROOT / "packaging"


def main() -> None:
    """Build in a new environment, so that nothing else that is installed gets into the bundle."""
    programs = new_environment(WORK / "environment", f"{ROOT}[formats,cec]", "pyinstaller")
    places = ["--workpath", WORK / "pyinstaller", "--distpath", BUNDLE.parent]
    subprocess.run(
        [
            programs / "pyinstaller",
            "--noconfirm",
            "--log-level=WARN",
            *places,
            HERE / "bundle.spec",
        ],
        check=True,
        cwd=WORK,
    )
    contents = WORK / "pyinstaller" / "bundle" / "Analysis-00.toc"
    subprocess.run([programs / "python", HERE / "licences.py", contents, BUNDLE], check=True)
    if sys.platform == "linux":
        shutil.copy(HERE / "otsuvulture.desktop", BUNDLE)
        shutil.copy(ROOT / "otsuvulture" / "gui" / "icon.svg", BUNDLE / "otsuvulture.svg")
    print(f"Built {BUNDLE}")


if __name__ == "__main__":
    main()
