"""A first plan from arrays: 200 collection sites, four companies and two products."""

import numpy as np

import pgrasp

rng = np.random.default_rng(0)
instance = pgrasp.build_instance(
    households=rng.integers(500, 9_000, 200),
    points=rng.uniform(0, 100, (200, 2)),
    quality=rng.integers(1, 4, 200),
    companies=["Alpha", "Beta", "Gamma", "Delta"],
    products=["cooling", "other"],
    shares=[[0.30, 0.28], [0.26, 0.27], [0.24, 0.25], [0.20, 0.20]],  # [company, product]
)
result = pgrasp.solve(instance, pgrasp.Parameters(time_limit=10))
print(result.summary())

print("\nsite", *instance.products)
for site, owners in zip(instance.ids[:5], result.plan[:5], strict=True):
    print(site, *(instance.companies[owner] for owner in owners))
