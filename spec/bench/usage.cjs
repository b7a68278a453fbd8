// Preloaded into a measured process, to report its CPU seconds and peak resident memory in KiB.
// On Linux maxRSS would include what the parent held when it started this process.
const { process } = globalThis;
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const STATUS = '/proc/self/status';

process.on('exit', () => {
  // Worker threads load this file too.
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return;
  const peak = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
    : process.resourceUsage().maxRSS;
  const { user, system } = process.cpuUsage();
  process.stderr.write(`peak ${peak} cpu ${(user + system) / 1e6}\n`);
});
