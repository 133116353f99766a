"""A PLC that follows docs/plc.md over Modbus TCP, on pymodbus.

It reads one part a line, as {"name", "recipe"}. It prints {"press": name} when the machine may press, and waits for a
line that says the press is over. Then it prints how it sorted the part.
"""
import json
import select
import struct
import sys
import time

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

READY, BUSY, OK, NOK, UNKNOWN, LOCKED, OVERRUN = (1 << bit for bit in range(7))
POLL_SECONDS = 0.05
ALIVE_SECONDS = 3


class Plc:
    def __init__(self, port):
        self.client = ModbusTcpClient('127.0.0.1', port=port, timeout=1)
        self.cycle = self.recipe = self.heartbeat = self.taken = 0
        self.name = ''
        self.beat, self.beat_at = None, -ALIVE_SECONDS

    @property
    def is_alive(self):
        return time.monotonic() - self.beat_at < ALIVE_SECONDS

    def poll(self):
        """Writes its words, and gives Node-RED's, or None."""
        time.sleep(POLL_SECONDS)
        self.heartbeat = self.heartbeat % 0xFFFF + 1
        part = struct.unpack('>16H', self.name.encode().ljust(32, b'\0'))
        try:
            self.client.write_registers(0, [self.cycle, self.recipe, self.heartbeat, self.taken, *part], slave=1)
            words = self.client.read_input_registers(0, 7, slave=1).registers
        except (ModbusException, AttributeError, OSError):
            self.client.close()
            return None
        if words[2] != self.beat:
            self.beat_at = -ALIVE_SECONDS if self.beat is None else time.monotonic()
            self.beat = words[2]
        return words

    def wait(self, is_done):
        """The first words that satisfy `is_done`, or None if the heartbeat stops first."""
        while self.is_alive:
            words = self.poll()
            if words and is_done(words):
                return words
        return None

    def make(self, name, recipe, patience=60):
        self.name, self.recipe = name, recipe
        for _ in range(int(patience / POLL_SECONDS)):
            words = self.poll()
            if words and words[0]:
                self.taken = words[3]
            if words and self.is_alive and words[0] & ~LOCKED == READY and words[1] == recipe:
                break
        else:
            return {'sorted': 'never ready', 'recipe': words and words[1]}

        before, self.cycle = words[3], 1
        words = self.wait(lambda words: words[0] & BUSY or words[3] != before)
        if words and words[3] == before:
            say({'press': name})
            words = self.wait(lambda words: select.select([sys.stdin], [], [], 0)[0])
            sys.stdin.readline()
        is_whole = words is not None and words[3] == before and words[0] & BUSY
        self.cycle = 0
        words = self.wait(lambda words: words[3] != before) if is_whole else None
        if words is None:
            return {'sorted': 'rejected'}
        is_good = words[3] == (before + 1) % 0x10000 and words[0] & OK and words[1] == recipe
        peak = struct.unpack('>f', struct.pack('>2H', *words[5:7]))[0]
        return {'sorted': 'released' if is_good else 'rejected', 'reason': words[4], 'peak': peak}


def say(what):
    print(json.dumps(what), flush=True)


plc = Plc(int(sys.argv[1]))
while True:
    while not select.select([sys.stdin], [], [], 0)[0]:
        plc.poll()
    line = sys.stdin.readline()
    if not line:
        break
    say(plc.make(**json.loads(line)))
