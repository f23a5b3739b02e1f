"""The ``bap`` command."""
