"""What a theory says of terms: sorts and normal forms."""
