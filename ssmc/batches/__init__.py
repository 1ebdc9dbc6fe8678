"""From a task to sums that can be merged: pilot, batch, records and checks. On a worker."""
