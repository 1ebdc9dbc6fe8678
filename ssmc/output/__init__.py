"""The output folder, and what makes it safe to interrupt. On the driver."""
