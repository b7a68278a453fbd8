// Finds the events and the devices' timeline of a report, in a second pass over the input.
import { Assigner } from '../../lib/cluster/assigner.js';
import { EventDetector } from '../../lib/cluster/events/detector.js';
import type { UncertainNode } from '../../lib/model/node.js';
import { contentOf, type Summary } from '../../lib/model/summary.js';
import { ActivityLog } from '../dashboard/activityLog.js';
import type { Result } from '../result.js';
import type { PipelineSettings } from '../settings/settings.js';
import { openNodes } from './centersFile.js';
import { firstPipe, secondPassBaseline, SilentReport } from './secondPass.js';

/** Undefined if the nodes have neither devices nor times. `isData` says that no input is a summary. */
export async function reportActivity(
  inputs: readonly string[],
  settings: PipelineSettings,
  { summary, isData }: { summary: Summary; isData: boolean },
  result: Result,
): Promise<ActivityLog | undefined> {
  const held = contentOf(summary).held();
  const byKey = settings.parse.nodeId === undefined && result.input?.nodeId === undefined;
  const isTimed = held.some(({ time }) => time !== undefined);
  const isSample = !isData || firstPipe(inputs) !== undefined;
  if (!isTimed && (isSample || !byKey || held.every(({ key }) => key === undefined)))
    return undefined;
  const log = new ActivityLog(isSample);
  const assigner = new Assigner(result);
  const detector = new EventDetector({ byKey }, (event) => log.event(event));
  let count = 0;
  const take = (node: UncertainNode): void => {
    const assignment = assigner.assign(node, ++count);
    log.label(byKey ? assignment : { node: { time: node.time }, id: assignment.id });
    if (!isSample) detector.push(node, assignment);
  };
  try {
    detector.adopt(result);
    if (isSample) held.forEach(take);
    else {
      const nodes = await openNodes(
        inputs,
        secondPassBaseline(result, settings),
        new SilentReport(),
      );
      await nodes.forEach(take);
    }
    return log;
  } finally {
    detector.release();
    assigner.release();
  }
}
