"""What Maude printed, as answers to audit."""
