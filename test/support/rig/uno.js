/** An emulated UNO that runs the compiled sketch, with simulated boards on its I2C pins. It is a `Sketch`, as the model is. */
const fs = require('node:fs');
const avr = require('avr8js');
const { monotonic } = require('../../../dist/src/time');
const { connectI2c } = require('./uno-i2c');

const HZ = 16e6;
const CYCLES_PER_MS = HZ / 1000;
/** The host's bytes come at exactly 115200 baud. */
const CYCLES_PER_BYTE = (HZ * 10) / 115_200;
const [RAM_START, RAM_BYTES] = [0x100, 2048];
const UNTOUCHED = 0xa5;
const [RXC, UDRE] = [0x80, 0x20];

function loadHex(file) {
  const flash = Buffer.alloc(32_768);
  for (const line of fs.readFileSync(file, 'ascii').split(/\s+/)) {
    const record = Buffer.from(line.slice(1), 'hex');
    if (record[3] === 0) record.copy(flash, record.readUInt16BE(1), 4, 4 + record[0]);
  }
  return new Uint16Array(flash.buffer, flash.byteOffset, flash.length / 2);
}

/** avr8js drops the receive and ready flags when a control register is written. The chip does not. */
function keepUsartFlags(cpu, usart) {
  const { UCSRA, UCSRB } = avr.usart0Config;
  for (const register of [UCSRA, UCSRB]) {
    const write = cpu.writeHooks[register];
    cpu.writeHooks[register] = (...args) => {
      const flags = cpu.data[UCSRA];
      write(...args);
      if (flags & RXC) cpu.setInterruptFlag(usart.RXC);
      cpu.data[UCSRA] |= flags & UDRE;
      return true;
    };
  }
}

/** The chip takes a byte while the one before is still being shifted out. avr8js has no such buffer. */
function transmit(cpu, usart, sent) {
  let lineFreeAt = 0;
  let bufferFreeAt = 0;
  cpu.writeHooks[avr.usart0Config.UDR] = (byte) => {
    if (cpu.cycles < bufferFreeAt) throw new Error('The sketch overwrote a byte that was waiting to be sent.');
    bufferFreeAt = Math.max(cpu.cycles, lineFreeAt);
    lineFreeAt = bufferFreeAt + usart.cyclesPerChar;
    sent.push({ byte, at: lineFreeAt });
    cpu.clearInterrupt(usart.UDRE);
    cpu.addClockEvent(() => cpu.setInterruptFlag(usart.UDRE), bufferFreeAt - cpu.cycles);
    return true;
  };
}

class Uno {
  idle = false;
  sent = [];
  incoming = [];

  constructor(wire, hex, startedAt = monotonic()) {
    this.startedAt = startedAt;
    const cpu = (this.cpu = new avr.CPU(loadHex(hex), RAM_BYTES));
    cpu.data.fill(UNTOUCHED, RAM_START);
    new avr.AVRTimer(cpu, avr.timer0Config);
    this.usart = new avr.AVRUSART(cpu, avr.usart0Config, HZ);
    transmit(cpu, this.usart, this.sent);
    keepUsartFlags(cpu, this.usart);
    this.i2c = connectI2c(cpu, HZ, wire, () => this.now);
  }

  /** Its own time, on the scale of the monotonic clock. */
  get now() {
    return this.startedAt + this.cpu.cycles / CYCLES_PER_MS;
  }

  /** The longest stretch of RAM that neither a variable nor the stack has reached. */
  get spareRam() {
    const runs = Buffer.from(this.cpu.data.subarray(RAM_START)).toString('latin1').match(/\xa5+/g) ?? [];
    return Math.max(0, ...runs.map((run) => run.length));
  }

  receive(bytes, now) {
    const start = Math.max((now - this.startedAt) * CYCLES_PER_MS, this.cpu.cycles, this.incoming.at(-1)?.at ?? 0);
    bytes.forEach((byte, i) => this.incoming.push({ byte, at: start + (i + 1) * CYCLES_PER_BYTE }));
  }

  runUntil(now) {
    const end = (now - this.startedAt) * CYCLES_PER_MS;
    while (this.incoming[0]?.at <= end) {
      const { byte, at } = this.incoming.shift();
      this.execute(at);
      this.usart.writeByte(byte, true);
    }
    this.execute(end);
    const leaving = this.sent.findIndex(({ at }) => at > end);
    return Buffer.from(this.sent.splice(0, leaving < 0 ? this.sent.length : leaving).map(({ byte }) => byte));
  }

  execute(untilCycle) {
    const { cpu } = this;
    const { avrInstruction } = avr;
    this.i2c.horizon = untilCycle;
    while (cpu.cycles < untilCycle) {
      avrInstruction(cpu);
      cpu.tick();
    }
  }
}

module.exports = { Uno };
