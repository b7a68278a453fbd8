// States of `parse`. A bar in a text marks the byte at which the checkpoint is taken.
import { nodesScenario } from './operators.js';
import { deviceAt, pointAt, span, text } from './scenario.js';

function bytesCut(marked: string, parse: object, encoding: BufferEncoding = 'utf8', shift = 0) {
  const bytes = Buffer.from(marked.replace('|', ''), encoding);
  const at = Buffer.byteLength(marked.split('|')[0], encoding) + shift;
  return nodesScenario({ parse, before: [bytes.subarray(0, at)], after: [bytes.subarray(at)] });
}

/** Enough rows to settle any dialect. */
const many = (row: (at: number) => string) => text(span(0, 1200, row));
const csv = many((at) => `${deviceAt(at)},${pointAt(at)}`);
const record = (at: number) => JSON.stringify({ id: deviceAt(at), x: at, gps: { y: at / 4 } });
const keyed = { key: 'id' };

const message = (topic: string, payload: string) => ({ topic, payload });

export const parsing = {
  'sniffing-a-header': bytesCut('# plant 7\nid;x;y\na;1|,5;2\nb;3,5;4\nb;;4\na;5;6,25\n', keyed),
  'sniffing-rows': bytesCut('1,\n2,\n3,|5\n4,75\n', {}),
  'sniffing-a-missing-cell': bytesCut('id,x,y\na,1,\nb,2,\n|a,3,4\nb,5,6\n', keyed),
  'settled-dialect': bytesCut(
    `day\tid\tx\r\n${many(() => '25/01/2026 10:00\ta\t1.234,5\r')}02/03/2026 10:00\tb\t1.500\r|\n` +
      '04/03/2026 10:00\ta\t2.500\r\n05/03/2026 10:00\ta\tNA\r\n',
    { key: 'id', time: 'day' },
  ),
  'no-header': bytesCut(`${many((at) => `${pointAt(at)}`)}12.|5,3\n4,\n5,6`, {}),
  'in-a-quoted-field': bytesCut(`id,x,y\n${csv}"pump,\n""no|rth""\n7",1,2\nb,3,\nb,5,6\n`, keyed),
  'in-a-quoted-field-while-sniffing': bytesCut('id,x,y\n"pump\nno|rth",1,2\nb,3,4\n', keyed),
  'in-a-utf-8-character': bytesCut(`id,x,y\n${csv}K|ühler,1,2\nb,3,4\n`, keyed, 'utf8', 1),
  'in-utf-16': bytesCut(`\ufeffid,x,y\n${csv}pump |🚰,1,2\nb,3,4\n`, keyed, 'utf16le', 3),
  'in-a-byte-order-mark': bytesCut('|\ufeffid,x,y\na,1,2\nb,3,4\n', keyed, 'utf16le', 1),
  'in-a-json-line': bytesCut(
    `${many(record)}{"gps":{"y":2},"id":"c|","x":1}\n{"id":"a","x":5}\n${record(3)}\n`,
    keyed,
  ),
  'in-a-json-value': bytesCut(
    `[\n${many((at) => `${record(at)},`)}{\n "id": "c}",\n "gps": {\n  "y"|: 2\n },\n "x": 1\n},\n` +
      `${record(3)}\n]\n`,
    keyed,
  ),
  'json-records-held': bytesCut(
    '{"id":"a","x":1,"y":null}\n{"id":"b","x":2,"y":null}\n|{"id":"a","x":3,"y":4}\n',
    keyed,
  ),
  'json-arrays-with-a-header': bytesCut(
    `["id","x","y"]\n${many((at) => JSON.stringify(['a', at, 1]))}|["b",3,4]\n["a",5,6]\n`,
    keyed,
  ),
  'headers-by-topic': nodesScenario({
    parse: { keyFromTopic: true, skipBad: true },
    before: [message('a', 'x,y\n1,2'), message('b', 'y;x\n3,5;4'), message('c', '{"y":5,"x":6}')],
    after: [message('b', '7,5;8'), message('a', '9,10'), message('c', '{"y":1,"x":2}')],
  }),
  'mixed-lines': nodesScenario({
    parse: { key: 'id', live: true, skipBad: true },
    before: ['{"id":"a","x":1,"y":2}', 'y,id,x', '3,b,4'],
    after: ['5,b,6', '{"id":"a","y":7,"x":8}', '{"id":"a","x":', '9,b,10'],
  }),
};
