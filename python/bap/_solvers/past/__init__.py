"""What has happened by the time of a replan: the `facts`, and the `assumptions` that fill gaps."""
