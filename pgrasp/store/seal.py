"""A checksum over a result's claims. It shows an edit of those that the checker cannot test."""

import hashlib

from pgrasp.model.result import Result


def seal_of(result: Result, fingerprint: str) -> str:
    """`fingerprint` is that of the instance."""
    texts = result.status, result.proof, result.argument, *result.witness
    numbers = result.dispersion, result.upper_bound, result.least_changes, result.verified
    numbers += result.least_changes_verified, *(limit.new for limit in result.relaxed)  # type: ignore[assignment]
    digest = hashlib.sha256(fingerprint.encode())
    digest.update(ascii([str(text) for text in texts]).encode())
    digest.update(ascii([None if number is None else float(number) for number in numbers]).encode())
    return digest.hexdigest()
