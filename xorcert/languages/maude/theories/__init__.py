"""From a module's equations and sorts to a theory."""
