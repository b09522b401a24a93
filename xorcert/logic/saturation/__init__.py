"""The one search: for a proof, and for an invariant if it ends without one."""
