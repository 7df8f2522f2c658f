"""Every problem that we have, solved as users call the solver; see scripts/corpus."""
