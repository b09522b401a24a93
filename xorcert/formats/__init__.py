"""xorcert's own files: problems, theories, answers and certificates."""
