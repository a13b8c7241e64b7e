"""What several commands do with their inputs before their own work."""

from pathlib import Path
from typing import Any

import click

from pgrasp.model.arrays import Ints
from pgrasp.model.instance import Instance
from pgrasp.model.wording import labelled
from pgrasp.system.progress import Progress


def is_given(value: object) -> bool:
    """Whether an option without a default of its own was used."""
    return value is not None and value is not False


def introduce(instance: Instance, log: Progress, to_standard_error: bool) -> None:
    """Says how the files were read, so that a misread shows before the search."""
    log.say(f"{instance.name}: {instance.size_in_words()}")
    if instance.notes:
        click.echo(labelled([("read", note) for note in instance.notes]), err=to_standard_error)
    if instance.warnings:
        log.say(labelled([("WARNING", warning) for warning in instance.warnings]))


def read_given_plan(path: Path, instance: Instance, settings: dict[str, Any]) -> Ints:
    from pgrasp.read.meaning.plan import read_noted_plan

    options = {name: settings[name] for name in ("id_column", "encoding")}
    plan, notes = read_noted_plan(path, instance, **options)
    for note in notes or [f"{path.name}: a plan for {instance.size_in_words()}"]:
        click.echo(labelled([("read", note)]), err=True)
    return plan
