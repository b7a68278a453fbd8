// Preloaded into a measured process, to report its peak resident memory in KiB.
const { process } = globalThis;
process.on('exit', () => process.stderr.write(`peak ${process.resourceUsage().maxRSS}\n`));
