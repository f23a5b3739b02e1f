"""One reader for each benchmark format."""
