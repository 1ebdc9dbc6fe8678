"""From the journal to results, verdicts, warnings and the store. On the driver."""
