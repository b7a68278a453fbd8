import fc from 'fast-check';

// Seeded, so that a failure repeats. PROBI_SEED and PROBI_RUNS search further.
// With a global count of runs, @fast-check/vitest repeats its plain tests too.
const { PROBI_SEED = 1, PROBI_RUNS } = process.env;
fc.configureGlobal({
  seed: Number(PROBI_SEED),
  ...(PROBI_RUNS && { numRuns: Number(PROBI_RUNS) }),
});
