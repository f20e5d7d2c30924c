"""Every limit on size: what is refused, and how much is worked on at once."""

from collections.abc import Iterator

# A call that asks for more is refused.
MOST_SHADOWS = 2_500_000  # from cast_shadows
MOST_LINKS = 1_000_000_000  # points times terminals
MOST_LINK_WALLS = 1e12  # links times walls
MOST_LATTICE_LINKS = 20_000_000  # columns times terminals: a 2 km square at 5 m with 120 users
MOST_LR_WALLS = 2_000_000  # terminals times walls
MOST_LR_SHADOWS = 1_500_000
MOST_LR_SWITCHED = 50_000  # shadows: the solver needs memory for each, and so does every iterate
MOST_PATCHES = 400  # overlaid to prove the count of a fleet, which is otherwise left unproven
MOST_FRAMES = 400  # of one figure

# So is a larger map. A district is about a hundredth of each of these.
FILE_BYTES = 100_000_000  # also after unpacking
FOOTPRINTS = 50_000  # outlines and parts together
SPAN_METRES = 30_000
TERRAIN_CELLS = 25_000_000  # of a raster, under the district
USERS = 2_000
USER_FILE_BYTES = 5_000_000

# Long arrays are worked through in batches of these sizes, so that memory stays bounded.
LINKS_TO_TEST = 10_000_000
LINKS_TO_RATE = 500_000
LATTICE_LINKS = 100_000
LINK_WALLS_TO_MEASURE = 500_000
PAIRS_TO_SORT = 250_000  # of a terminal and a building
WALLS_TO_CAST = 100_000
TOPS_IN_CACHE = 10_000  # shadows times columns
EDGES_TO_CROSS = 1000
WALLS_TO_HOLD = 250_000  # times terminals: so few shadows are quicker cast all at once
SMALL_SCENE = 10_000  # terminals times walls: to sort out so few costs more than it saves


def batches(count: int, at_once: int) -> Iterator[slice]:
    at_once = max(at_once, 1)
    return (slice(start, start + at_once) for start in range(0, count, at_once))


def refuse_over(limit: float, count: float, cause: str, mend: str, unit: str = "") -> None:
    if count > limit:
        raise ValueError(f"{cause}, over the limit of {limit:,.13g}{unit}: {mend}.")


def check_footprints(name: str, count: int) -> None:
    mend = "choose a district with window=(west, south, east, north)"
    refuse_over(FOOTPRINTS, count, f"{name} has too many buildings", mend)
