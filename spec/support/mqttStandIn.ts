import { generate, parser } from 'mqtt-packet';
import { serve } from './mqttReader.js';
import { until } from './process.js';

/** A broker that keeps a session, and sends what the test tells it to. */
export async function startStandIn({ properties = {} as any, speaks5 = true, refuses = '' } = {}) {
  const state = { filters: [] as string[], acks: 0, pings: 0, sessions: 0 };
  let send: (packet: object) => void;
  const server = await serve((socket) => {
    let protocolVersion = 4;
    const answer = (packet: any) => socket.write(generate(packet, { protocolVersion }));
    const packets = parser().on('packet', (packet: any) => {
      const { cmd, messageId } = packet;
      if (cmd === 'connect') {
        ({ protocolVersion } = packet);
        if (protocolVersion === 5 && !speaks5) return socket.destroy();
        const sessionPresent = state.sessions++ > 0 && !packet.clean;
        answer({ cmd: 'connack', reasonCode: 0, returnCode: 0, sessionPresent, properties });
        send = answer;
      } else if (cmd === 'subscribe') {
        const [{ topic }] = packet.subscriptions;
        if (topic !== refuses) state.filters.push(topic);
        answer({ cmd: 'suback', messageId, granted: [topic === refuses ? 128 : 1] });
      } else if (cmd === 'unsubscribe') answer({ cmd: 'unsuback', messageId, granted: [0] });
      else if (cmd === 'pingreq') answer((state.pings++, { cmd: 'pingresp' }));
      else if (cmd === 'puback') state.acks++;
      else socket.end();
    });
    socket.on('data', (chunk) => packets.parse(chunk));
  });
  let sent = 0;
  const post = (messageId: number, payload: string, more = {}) => {
    sent++;
    send({ cmd: 'publish', topic: 'plant/a', qos: 1, messageId, payload, ...more });
  };
  return Object.assign(state, server, {
    post,
    send: (packet: object) => send(packet),
    /** Sends each message once the one before it is acknowledged. */
    async play(messages: [id: number, payload: string, more?: object][]) {
      for (const message of messages) {
        post(...message);
        await until(() => state.acks === sent);
      }
    },
  });
}
