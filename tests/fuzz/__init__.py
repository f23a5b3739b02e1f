"""Feeds damaged files to the readers, which must give a result or an InputError, and soon."""
