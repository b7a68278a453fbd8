import { expect, it } from 'vitest';
import { blobs, csv } from '../pipelines/dashboard/support.js';
import { eventually, tableOf, tile, useBrowser } from '../support/browser.js';
import { probi } from '../support/cli.js';
import { serverForSuite } from '../support/natsJobs.js';
import { describeWithProgram } from '../support/needs.js';
import { serving } from './commands.js';

describeWithProgram('chromium')('the live page', () => {
  describeWithProgram('nats-server')('of probi gather', () => {
    const open = useBrowser();
    const suite = serverForSuite();

    it("shows what the workers commit, and the server's loss and return", async () => {
      const job = await suite.job();
      const at = ['--server', suite.server.url];
      const gather = await serving('gather', job, ...at, '--ui', 0);
      const page = await open(gather.url);
      const feed = async (count: number) => {
        const rows = csv(
          'x,y',
          blobs(
            [
              [0, 0],
              [50, 50],
            ],
            count,
          ),
        );
        expect(probi(['publish', job, ...at, '--id', `batch-${count}`], rows).status).toBe(0);
        await suite.drained(job);
      };
      await feed(200);
      await eventually(() => tile(page, 'nodes')).toBe('200');
      expect((await tableOf(page, '#centers')).map((row) => row[3])).toEqual([
        'Share',
        '50.0%',
        '50.0%',
      ]);

      for (let outage = 0; outage < 2; outage++) {
        await suite.server.kill();
        await eventually(() => page.innerText('#state')).toBe('Reconnecting');
        expect(await page.innerText('body')).toMatch(/cannot gather .*; trying again/);
        await suite.server.start();
        await eventually(() => page.innerText('#state')).toBe('Live');
      }
      await feed(100);
      await eventually(() => tile(page, 'nodes')).toBe('300');
      await eventually(() => page.innerText('#state')).toBe('Live');

      expect((await gather.kill('SIGINT')).status).toBe(0);
      expect(await page.innerText('#state')).toBe('Ended');
    });
  });
});
