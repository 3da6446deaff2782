"""Running any kind: the plan, sweeps, the record of inputs, diff, and a case's files."""
