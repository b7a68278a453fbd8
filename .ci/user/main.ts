// A user's program, which check-package compiles under each of TypeScript's resolutions.
import { mergeReduce, parse, pLloydPP, probiReduce, toNodes, weiszfeld } from 'probi';
import { fromFile } from 'probi/node';
export { fromMqtt } from 'probi/mqtt';
export { gather } from 'probi/nats';
export { checkReducer } from 'probi/testing';

fromFile('formats/fleet.csv')
  .pipe(parse(), toNodes(10), weiszfeld(), mergeReduce(2000, probiReduce(3)), pLloydPP(3))
  .subscribe(({ centers }) => console.log(`${centers.length} centers`));
