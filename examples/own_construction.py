"""A construction of one's own beside the paper's first, both followed by the paper's LS2."""

import numpy as np

import pgrasp


def lottery(instance: pgrasp.Instance, rng: np.random.Generator) -> np.ndarray:
    """Draws each area's company by the mean shares, for all products at once."""
    owner = rng.choice(instance.n_companies, instance.n_areas, p=instance.shares.mean(axis=1))
    return np.column_stack([owner] * instance.n_products)


instance = pgrasp.generate_instance(areas=100, companies=4, seed=1, layout="points")
for construction in ("1", lottery):
    parameters = pgrasp.Parameters(construction=construction, local_search="ls2", iterations=50)
    result = pgrasp.solve(instance, parameters)
    print(f"{parameters.label}: {result.status}, {result.dispersion:,.0f} m")
