"""Words for the axes of pictures."""

from matplotlib.ticker import EngFormatter

UNITS = {"_v_per_m": "V/m", "_a_per_m": "A/m", "_v": "V", "_s": "s", "_m": "m", "_deg": "°", "_hz": "Hz"}


def seconds(time: float) -> str:
    """With an SI prefix, unless the units are evidently those where c = 1."""
    return f"{time:g}" if abs(time) >= 1e-3 or time == 0 else EngFormatter("s")(time)


def name_and_unit(column: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in UNITS if column.endswith(suffix)), "")
    return column.removesuffix(suffix).replace("_", " "), UNITS.get(suffix, "")
