"""Two years of one job, with a fair haul and fair fees, and few changes in the second year."""

import numpy as np

import pgrasp

rng = np.random.default_rng(0)
households = rng.integers(500, 9_000, 150)
job = {
    "households": households,
    "points": rng.uniform(0, 100, (150, 2)),
    "companies": ["Alpha", "Beta", "Gamma"],
    "products": ["cooling", "lamps"],
    "weights": {"lamps": households * rng.uniform(0.0001, 0.0003, 150)},  # tonnes
    "plants": [[20, 30], [75, 80]],
    "balance": {"fees": rng.uniform(50, 400, 150)},
}
parameters = pgrasp.Parameters(time_limit=10)

first = pgrasp.build_instance(shares=[[0.40, 0.38], [0.35, 0.34], [0.25, 0.28]], **job)
last_year = pgrasp.solve(first, parameters)
print(last_year.summary(), end="\n\n")

shares = [[0.36, 0.35], [0.35, 0.34], [0.29, 0.31]]
second = pgrasp.build_instance(shares=shares, previous=last_year.plan, **job)
this_year = pgrasp.solve(second, parameters)
print(this_year.summary(), end="\n\n")

for area, product in np.argwhere(this_year.plan != last_year.plan):
    before, now = (second.companies[year.plan[area, product]] for year in (last_year, this_year))
    print(f"site {second.ids[area]}, {second.products[product]}: from {before} to {now}")
