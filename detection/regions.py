"""Combining the search regions that independent sources give for one leak."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod

from networks.physics.network import Stretch

COVERAGE = 0.9
# However sure a source is, the leak is somewhere else at least this often.
_LEAST_DOUBT = 0.02
_NEAR_MISSES = 0.8


def length_m(region: Sequence[Stretch]) -> float:
    return sum(stretch.to_m - stretch.from_m for stretch in region)


def overlap(first: Sequence[Stretch], second: Sequence[Stretch]) -> bool:
    by_pipe = _by_pipe(first)
    return any(a.from_m <= b.to_m and b.from_m <= a.to_m for b in second for a in by_pipe.get(b.pipe, ()))


def contains(region: Sequence[Stretch], pipe: str, offset_m: float) -> bool:
    return overlap(region, [Stretch(pipe, offset_m, offset_m, 0.0)])


def _by_pipe(region: Sequence[Stretch]) -> dict[str, list[Stretch]]:
    found: dict[str, list[Stretch]] = {}
    for stretch in region:
        found.setdefault(stretch.pipe, []).append(stretch)
    return found


def combine(regions: Sequence[Sequence[Stretch]], network_length_m: float) -> list[Stretch]:
    """The shortest stretches, likeliest first, that hold 90% of the product of the sources' densities.

    What a region does not hold is spread evenly over the rest of the network, so regions that
    miss each other are both kept. Pipes outside every region are never listed, and the total
    then shows how much probability lies elsewhere.
    """
    sources = [_by_pipe(region) for region in regions]
    nearby, far = zip(*(_floors(region, regions, network_length_m) for region in regions), strict=True)
    pieces = []
    for pipe in sorted({pipe for source in sources for pipe in source}):
        cuts = sorted({end for source in sources for s in source.get(pipe, ()) for end in (s.from_m, s.to_m)})
        for from_m, to_m in pairwise(cuts):
            inside = [_density(source.get(pipe, ()), (from_m + to_m) / 2) for source in sources]
            if any(inside):
                density = prod(max(own, floor) for own, floor in zip(inside, nearby, strict=True))
                pieces.append(Stretch(pipe, from_m, to_m, density * (to_m - from_m)))
    total = sum(piece.probability for piece in pieces) + prod(far) * max(network_length_m - length_m(pieces), 0.0)

    chosen, held = [], 0.0
    for piece in sorted(pieces, key=lambda piece: -piece.probability / (piece.to_m - piece.from_m)):
        if held >= COVERAGE:
            break
        chosen.append(Stretch(piece.pipe, piece.from_m, piece.to_m, piece.probability / total))
        held += chosen[-1].probability
    return chosen


def _floors(
    region: Sequence[Stretch], regions: Sequence[Sequence[Stretch]], network_length_m: float
) -> tuple[float, float]:
    """A source's density outside its own region: in the others' regions, and everywhere else.

    Most misses are near misses. A wide region about a narrow one holds those too, so it is no proof of the narrow one.
    """
    doubt = max(1.0 - sum(stretch.probability for stretch in region), _LEAST_DOUBT)
    even = doubt / max(network_length_m - length_m(region), 1.0)
    around_m = sum(length_m(other) for other in regions if other is not region and overlap(region, other))
    if not around_m:
        return even, even
    return max(_NEAR_MISSES * doubt / max(around_m, length_m(region)), even), (1 - _NEAR_MISSES) * even


def _density(stretches: Sequence[Stretch], offset_m: float) -> float:
    return sum(s.probability / (s.to_m - s.from_m) for s in stretches if s.from_m < offset_m < s.to_m)
