import { Aedes, type AedesOptions } from 'aedes';
import { connectAsync, type IClientOptions } from 'mqtt';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** An embedded MQTT 3.1.1 broker on loopback, which ends with the test. */
export async function startAedes(options: AedesOptions = {}) {
  const broker = await Aedes.createBroker(options);
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    broker.handle(socket);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(async () => {
    await new Promise<void>((closed) => broker.close(closed));
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address() as AddressInfo;
  return { broker, port, url: `mqtt://127.0.0.1:${port}` };
}

/** Publishes at QoS 1, and returns once the broker has taken every message. */
export async function publish(
  url: string,
  messages: [topic: string, payload: string | Buffer][],
  { retain = false, ...options }: IClientOptions & { retain?: boolean } = {},
) {
  const client = await connectAsync(url, { ...options, reconnectPeriod: 0 }, false);
  for (let at = 0; at < messages.length; at += 500) {
    const some = messages.slice(at, at + 500);
    await Promise.all(
      some.map(([topic, payload]) => client.publishAsync(topic, payload, { qos: 1, retain })),
    );
  }
  await client.endAsync();
}

/** Readings of two devices, one near 0 and one near 100, each with its number as `n`. */
export function readings(from: number, to: number) {
  return Array.from({ length: to - from }, (_, at): [string, string] => {
    const n = from + at;
    return [`plant/${n % 2}`, JSON.stringify({ n: `r${n}`, x: (n % 2) * 100 + (n % 7) / 10 })];
  });
}

/** Makes a self-signed certificate for 127.0.0.1, with openssl. */
export function makeCertificate(cert: string, key: string) {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  const names = ['-subj', '/CN=probi test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', cert], {
    stdio: 'ignore',
  });
  return { cert, key };
}
