"""What users hold: `Instance`, `Plan` and `Result`. Only this folder sees inside them."""
