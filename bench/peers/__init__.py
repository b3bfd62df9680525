"""What users would run without kronwave. Nothing here calls it."""
