import fc from 'fast-check';

// Seeded, so that a failure repeats. PROBI_SEED and PROBI_RUNS search further.
fc.configureGlobal({
  seed: Number(process.env.PROBI_SEED ?? 1),
  numRuns: Number(process.env.PROBI_RUNS ?? 50),
});
