"""Locating where the map gives no material. Such pipe is taken for iron, but in plastic a wave is three times slower.

No one error model spans both, so the waves are weighed under a few guesses, and the answers mixed by how well they fit.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from detection.waves.observe import Observation
from detection.waves.per_library import per_library
from detection.waves.posterior import Posterior, posterior
from networks.messages import Text
from networks.physics.delay_library import DelayLibrary
from networks.physics.materials import UNKNOWN
from networks.physics.pipe_tables import standard_wall_m
from networks.physics.wave_speed import edge_speeds

LEAST_SHARE = 0.05  # of the network's length; less is left to the allowance for a slow pipe on the way
TEMPER = 3.0  # of the evidence: no guess is quite right
PREVAILS = 10.0  # times the weight of the map as it stands


@dataclass(frozen=True)
class Guess:
    """A share of the pipes with no material, and a bore under a limit, are plastic."""

    below_m: float
    share: float = 1.0
    sigma: float = 0.3  # of their wave speed
    power: float = 1.0  # of the probability; which pipes of a mixture are plastic is not known, so it is flattened


# Plastic is commonest in thin pipes. The limits lie between standard sizes.
GUESSES = (
    *(Guess(below_m) for below_m in (0.12, 0.18, 0.27, np.inf)),
    *(Guess(below_m, share=0.4, sigma=0.5, power=0.5) for below_m in (0.27, np.inf)),
)
SOME_PLASTIC = Text(
    "The waves fit only if pipes with no material are partly plastic, so the place rests on a guess, and echoes are "
    "not used. Give the pipes their materials for a shorter search.",
    "只有将部分无管材信息的管道视为塑料管，压力波才能吻合，因此该位置基于推测，且未使用回波。请补全管材以缩小排查范围。",
)


def weigh_materials(library: DelayLibrary, seen: Observation) -> tuple[DelayLibrary, Posterior]:
    """The posterior over all guesses, with the library of the one that prevails, or else with `library` itself."""
    if not (guessed := _guessed_libraries(library)):
        return library, posterior(library, seen)
    libraries, powers = [library, *guessed.values()], [1.0, *(guess.power for guess in guessed)]
    found = [posterior(one, seen) for one in libraries]
    weight = softmax([one.log_evidence / TEMPER for one in found])
    each = np.array([one.probability**power for one, power in zip(found, powers, strict=True)])
    each *= library.points.length_m ** (1 - np.array(powers)[:, None])  # it is the density that is flattened
    each *= (weight / each.sum(axis=1))[:, None]
    likeliest = each.argmax(axis=0)
    best = int(weight.argmax()) if weight.max() > PREVAILS * weight[0] else 0
    return libraries[best], replace(
        found[best],
        probability=each.sum(axis=0),
        origin_s=np.choose(likeliest, [one.origin_s for one in found]),
        log_flow=np.choose(likeliest, [one.log_flow for one in found]),
    )


@per_library
def _guessed_libraries(library: DelayLibrary) -> dict[Guess, DelayLibrary]:
    """All have the points of `library`. A guess that names the same pipes as another is left out."""
    network, unknown = library.network, library.network.material == UNKNOWN
    if network.length_m @ unknown < LEAST_SHARE * network.length_m.sum():
        return {}
    plastic = np.full(network.edge_count, "plastic")
    wall_m = np.where(network.wall_assumed, standard_wall_m(plastic, network.bore_m), network.wall_m)
    plastic_mps = edge_speeds(replace(network, material=plastic, wall_m=wall_m), library.settings)[0]
    libraries, tried = {}, set[tuple[int, float]]()
    for guess in GUESSES:
        chosen = unknown & (network.bore_m < guess.below_m)
        if chosen.any() and (key := (int(chosen.sum()), guess.share)) not in tried:
            tried.add(key)
            slowness = guess.share * chosen / plastic_mps + (1 - guess.share * chosen) / library.speed_mps
            drawn = replace(library, network=replace(network, material=np.where(chosen, plastic, network.material)))
            libraries[guess] = drawn.with_speeds(1 / slowness, np.where(chosen, guess.sigma, library.speed_sigma))
    return libraries
