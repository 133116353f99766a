const { startBroker } = require('../../scripts/station/broker');
const { testMqttExample } = require('../support/mqtt-suite');

describe('the MQTT example, through aedes', () => testMqttExample(startBroker));
