"""Where the notebooks, parameter sets and fonts that ship with the package are."""

from pathlib import Path

import font_source_sans_pro

FONT = "Source Sans Pro"


def bundled(name: str) -> Path:
    """`notebooks` or `params`: inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "bundled" / name
    return installed if installed.is_dir() else package.parents[1] / name


def font_files() -> list[Path]:
    folder = Path(font_source_sans_pro.font_directory)
    faces = ("Regular", "It", "Semibold", "SemiboldIt", "Bold", "Light")
    return [folder / f"SourceSansPro-{face}.ttf" for face in faces]
