"""A study's table, from its HDF5 files alone."""

import os
from pathlib import Path

from pgrasp.analysis.results import Results, load_results
from pgrasp.model.errors import PgraspError
from pgrasp.store.sources import as_path
from pgrasp.study import tables
from pgrasp.study.render import FORMAT_OF_SUFFIX, FORMATS, Sheet
from pgrasp.system import files

_TABLES = {
    "table1": tables.table_1,
    "tuning": tables.tuning_table,
    "local-search": tables.local_search_table,
}


def study_report(folder: str | os.PathLike[str], format: str = "text") -> str:
    """The table of a folder that `pgrasp bench` wrote, as text, markdown, csv or latex."""
    if format not in FORMATS:
        raise PgraspError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return FORMATS[format](_sheet(load_results(as_path(folder)))) + "\n"


def publish_tables(folder: Path, results: Results) -> str:
    """Writes the table into the folder in every format, and returns it as text."""
    sheet = _sheet(results)
    for suffix, format in FORMAT_OF_SUFFIX.items():
        with files.replacing(folder / f"{results.experiment}{suffix}") as draft:
            draft.write_text(FORMATS[format](sheet) + "\n", "utf-8")
    return FORMATS["text"](sheet)


def coverage(results: Results) -> list[str]:
    """Nothing if the study is complete, and else what is left out."""
    if not results.problems:
        return []
    covered = f"{len(results.runs)} of {results.planned} instances"
    return [f"INCOMPLETE: the figures cover {covered}, because of these runs.", *results.problems]


def _sheet(results: Results) -> Sheet:
    warnings = coverage(results)
    for name, runs in results.runs.items():
        if any(run.result.status == "infeasible" for run in runs.values()):
            warnings.append(f"{name} is proven infeasible, and so has no gap")
    for variant, label in tables.own_variants(results).items():
        if (count := len(results.having(variant, list(results.runs)))) < len(results.runs):
            warnings.append(f"{label} has run on only {count} of {len(results.runs)} instances")
    budgets = {run.parameters.iterations for runs in results.runs.values() for run in runs.values()}
    counts = ", ".join(f"{count:,}" for count in sorted(filter(None, budgets))) or "no"
    sheet = _TABLES[results.experiment](results)
    title = f"{sheet.title} ({len(results.runs)} instances, {counts} iterations)"
    return sheet._replace(title=title, warnings=tuple(warnings))
