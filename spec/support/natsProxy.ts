// Stands between a client and a real server, to act as other server versions and dying clusters do.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** What a client publishes. `text` has the headers and the payload. */
export interface Sent {
  subject: string;
  text: string;
  /** Answers in the server's place. */
  answer(body: object): void;
  disconnect(): void;
}

/** A loopback proxy to `port`. A message for which `intercept` gives true goes no further. */
export async function startProxy(port: number, intercept: (sent: Sent) => unknown = () => false) {
  const sockets = new Set<Socket>();
  const listener = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    const disconnect = () => [client, server].forEach((socket) => socket.destroy());
    for (const socket of [client, server]) {
      sockets.add(socket.setNoDelay().on('error', disconnect).on('close', disconnect));
    }
    onFrames(server, (frame, _, text) => {
      proxy.largestAnswer = Math.max(proxy.largestAnswer, text.length);
      client.write(frame, 'latin1');
    });
    onFrames(client, (frame, [verb, subject, reply], text) => {
      // The server passes this on to the client's own inbox.
      const answer = (body: object, json = JSON.stringify(body)) =>
        server.write(`PUB ${reply} ${json.length}\r\n${json}\r\n`);
      const isTaken = verb.endsWith('PUB') && intercept({ subject, text, answer, disconnect });
      if (!isTaken) server.write(frame, 'latin1');
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    server: `nats://127.0.0.1:${(listener.address() as AddressInfo).port}`,
    largestAnswer: 0,
    close() {
      sockets.forEach((socket) => socket.destroy());
      listener.close();
    },
  };
  return proxy;
}

function onFrames(socket: Socket, take: (frame: string, words: string[], text: string) => void) {
  let held = '';
  socket.setEncoding('latin1').on('data', (chunk) => {
    held += chunk;
    for (let end; (end = held.indexOf('\r\n')) >= 0;) {
      const words = held.slice(0, end).split(' ');
      const length = end + 2 + (/^H?(PUB|MSG)$/.test(words[0]) ? Number(words.at(-1)) + 2 : 0);
      if (held.length < length) return;
      take(held.slice(0, length), words, held.slice(end + 2, length - 2));
      held = held.slice(length);
    }
  });
}
