"""From the areas of each patch to the patches of each area."""

from pgrasp.kernels.anneal.state import Patches
from pgrasp.kernels.jit import kernel
from pgrasp.model.arrays import Ints


@kernel
def index_patches(patches: Patches, free_slot: Ints) -> None:
    for patch in range(len(patches.weight)):
        for area in patches.area[patches.start[patch] : patches.start[patch + 1]]:
            patches.patch[free_slot[area]] = patch
            free_slot[area] += 1
