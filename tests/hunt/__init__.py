"""The hunt for false proofs. docs/architecture.md says how to run it."""
