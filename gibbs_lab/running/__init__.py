"""Running a sampler on a small shared server: recipes, limits, the cache and taking turns."""
