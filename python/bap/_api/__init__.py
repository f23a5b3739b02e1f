"""The public functions that join several stages."""
