"""The experiments of R. Pulch and O. Sète (2022), redone."""
