"""The files that bap writes, and reading its plans back."""
