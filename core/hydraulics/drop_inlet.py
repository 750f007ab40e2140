"""A drop inlet is an open pit before the barrel. Water falls into it over a level lip, which is a weir."""

WEIR_COEFFICIENT = 1.7  # of a broad crest, in metres
LEAST_PIT_M = 1.2


def pit_length_m(rise_m: float, drop_m: float) -> float:
    """Gives the length along the barrel's line."""
    return max(2 * rise_m, LEAST_PIT_M) + drop_m


def lip_length_m(total_span_m: float, rise_m: float, drop_m: float) -> float:
    """Counts the pit's far wall and half of each side. The fill lies against the rest."""
    return total_span_m + pit_length_m(rise_m, drop_m)


def head_on_lip_m(flow_m3s: float, length_m: float) -> float:
    return float((flow_m3s / (WEIR_COEFFICIENT * length_m)) ** (2 / 3))
