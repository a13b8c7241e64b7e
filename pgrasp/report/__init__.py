"""Results in words: the summary, the audit and the HTML page."""
