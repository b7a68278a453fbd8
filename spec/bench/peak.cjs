// Preloaded into a measured process, to report its peak resident memory in KiB.
// On Linux maxRSS would include what the parent held when it started this process.
const { process } = globalThis;
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const STATUS = '/proc/self/status';

process.on('exit', () => {
  const peak = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
    : process.resourceUsage().maxRSS;
  process.stderr.write(`peak ${peak}\n`);
});
