"""The public functions. Each checks its inputs, calls the layers below, and returns a table."""
