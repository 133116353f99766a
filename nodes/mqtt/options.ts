import type { IClientOptions } from 'mqtt';
import type { Node, NodeAPI } from 'node-red';
import { isBlank, property } from '../../src/options/fields';
import {
  type BrokerAddress,
  isEncrypted,
  parseBrokerUrl,
  parseClientId,
  parseRoot,
} from '../../src/station/mqtt/options';
import type { PublisherOptions } from '../../src/station/mqtt/publisher';
import { topicLevelOf } from '../../src/station/names';
import type { Properties } from '../shared/node';

export type MqttNode = Node<{ user: unknown; password: unknown }>;

/** Node-RED's own TLS config node. */
interface TlsNode extends Node {
  valid: boolean;
  addTLSOptions(options: IClientOptions): IClientOptions;
}

function tlsOptionsOf(RED: NodeAPI, id: unknown, address: BrokerAddress): IClientOptions {
  if (isBlank(id)) return {};
  if (!isEncrypted(address))
    throw property.error(
      `tls is set, but the url is ${address.protocol}://, which is not encrypted. Use ${address.protocol}s://, or choose no TLS configuration.`,
    );
  const node = RED.nodes.getNode(String(id));
  if (node?.type !== 'tls-config')
    throw property.error(
      'tls names a node that is missing or disabled. Open this node, and choose or add a TLS configuration.',
    );
  if (!(node as TlsNode).valid)
    throw property.error(
      'tls names a TLS configuration that cannot be used. Check its files, and that it has both a certificate and a key, or neither.',
    );
  return (node as TlsNode).addTLSOptions({});
}

function loginOf({ credentials }: MqttNode): IClientOptions {
  const username = property.optionalText('user', credentials?.user);
  const password = credentials?.password ? String(credentials.password) : undefined;
  if (password !== undefined && username === undefined)
    throw property.error('A password is set, but no user, and MQTT cannot send it so. Enter the user.');
  return { username, password };
}

export function parseMqttOptions(RED: NodeAPI, node: MqttNode, given: Properties, station: string): PublisherOptions {
  const address = parseBrokerUrl(given.url);
  return {
    id: node.id,
    address,
    client: { ...tlsOptionsOf(RED, given.tls, address), ...loginOf(node), clientId: parseClientId(given.clientId) },
    prefix: `${parseRoot(given.root)}/${topicLevelOf(station)}/`,
    commands: !isBlank(given.commands) && property.boolean('commands', given.commands),
    frames: isBlank(given.frames) || property.boolean('frames', given.frames),
  };
}
