"""The table of each experiment."""

import math

from pgrasp.analysis.results import Results, mean
from pgrasp.analysis.tuning import tuning_figures
from pgrasp.model.parameters import CONSTRUCTIONS
from pgrasp.study import published
from pgrasp.study.experiments import LS3_AREAS
from pgrasp.study.render import Sheet

_PROCEDURES = [f"{construction}-ls2" for construction in CONSTRUCTIONS]


def table_1(results: Results) -> Sheet:
    names = [f"Proc {construction.upper()}" for construction in CONSTRUCTIONS]
    rows = [["n", "Statistic", *names, "Default", *(f"Paper {name[5:]}" for name in names)]]
    for areas in [*sorted({results.areas[name] for name in results.runs}), None]:
        instances = results.of_size(areas)
        columns = [
            _statistics(results, variant, instances, _PROCEDURES)
            for variant in [*_PROCEDURES, "default"]
        ]
        for statistic in columns[0]:
            theirs = published.TABLE_1.get((areas, statistic))
            ours = [column[statistic] for column in columns]
            rows.append([str(areas or "Total"), statistic, *ours, *map(str, theirs or [""] * 3)])
    note = (
        "The best known value is the best of the three procedures, so the default search has gap 0 "
        "wherever it matches or beats them. The bound is the least that any run proved. Gaps cover "
        "feasible runs. The paper used other instances and hardware, and its best known values "
        "also count its other local searches."
    )
    return Sheet(
        "Table 1: the construction procedures under LS2, and the default search", rows, note
    )


def local_search_table(results: Results) -> Sheet:
    everyone, largest = results.of_size(None), results.of_size(LS3_AREAS)
    variants = [f"{c}-{search}" for c in CONSTRUCTIONS for search in ("ls1", "ls2")]
    groups = [("all", everyone, variants), (str(LS3_AREAS), largest, ["1-ls2", "1-ls3"])]
    rows = [["n", "Variant", *_statistics(results, "1-ls2", [], [])]]
    for label, instances, rivals in groups:
        for variant in rivals if instances else []:
            figures = _statistics(results, variant, instances, rivals).values()
            rows.append([label, f"Proc {variant.upper().replace('-', ', ')}", *figures])
    note = (
        "The best known value is the best among the rows with the same n. The paper reports that "
        "LS2 beats LS1 in 40% less time, and that LS3 gains under 1.5% for 19 times LS2's time."
    )
    return Sheet("The local searches", rows, note)


def tuning_table(results: Results) -> Sheet:
    rows = [["Procedure", "alpha", "lambda", "Infeasibility", "Gap (%)", "Feasible runs"]]
    for (construction, alpha, lambda_), figures in tuning_figures(results).items():
        infeasibility, gap, feasible = figures
        cells = _fixed(infeasibility, 4), _fixed(gap, 1), str(feasible)
        rows.append([construction.upper(), str(alpha), str(lambda_), *cells])
    note = (
        "Means over the instances, for each run's best plan, feasible or not. The gap is to the "
        "largest dispersion among that procedure's 36 settings."
    )
    return Sheet("Tuning of alpha and lambda, without local search", rows, note)


def _statistics(
    results: Results, variant: str, instances: list[str], rivals: list[str]
) -> dict[str, str]:
    runs = results.column(variant, instances)
    gaps = results.gaps(variant, instances, rivals)
    to_bound = results.gaps_to_bound(variant, instances)
    return {
        published.MEAN_GAP: _fixed(mean(gaps), 1),
        published.WORST_GAP: _fixed(max(gaps, default=math.nan), 1),
        published.BEST: str(gaps.count(0)),
        published.INFEASIBLE: str(len(runs) - len(gaps)),
        published.CPU_TIME: _fixed(mean([run.cpu_seconds for run in runs]), 3),
        "Mean gap to bound (%)": _fixed(mean(to_bound), 1),
        "Worst gap to bound (%)": _fixed(max(to_bound, default=math.nan), 1),
        "Number at the bound": str(to_bound.count(0)),
    }


def _fixed(value: float, digits: int) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}f}"
