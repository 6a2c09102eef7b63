"""Words for the axes of pictures."""

UNITS = {"_v_per_m": "V/m", "_a_per_m": "A/m", "_v": "V", "_s": "s", "_m": "m", "_deg": "°", "_hz": "Hz"}
PARTS = {"theta": "θ", "phi": "φ", "rhcp": "RHCP", "lhcp": "LHCP", "vector": "linear"}


def with_prefix(value: float, unit: str) -> str:
    from matplotlib.ticker import EngFormatter
    return str(EngFormatter(unit)(value))


def hertz(frequency: float) -> str:
    return with_prefix(float(f"{frequency:.5g}"), "Hz")


def seconds(time: float) -> str:
    """With an SI prefix, unless the units are evidently those where c = 1."""
    return f"{time:g}" if abs(time) >= 1e-3 or time == 0 else with_prefix(time, "s")


def name_and_unit(column: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in UNITS if column.endswith(suffix)), "")
    return column.removesuffix(suffix).replace("_", " "), UNITS.get(suffix, "")
