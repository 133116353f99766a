/**
 * Usage: npm run build:firmware -- [board…]. Compiles the sketch into dist/firmware/<board>.hex, with the flags of the
 * Arduino IDE. ARDUINO_AVR names the folder of the Arduino AVR core, where it is not Debian's.
 */
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = path.join(__dirname, '..');
const SKETCH = path.join(root, 'firmware', 'SingleTactBridge');
const platform = process.env.ARDUINO_AVR ?? '/usr/share/arduino/hardware/arduino/avr';
const core = path.join(platform, 'cores', 'arduino');
const wire = path.join(platform, 'libraries', 'Wire', 'src');

/** `flash` is what the boot loader leaves. */
const BOARDS = {
  uno: { mcu: 'atmega328p', variant: 'standard', flash: 32_256, ram: 2048 },
  // The back end of the boards that lack the AVR's registers, on a chip that can be emulated.
  'uno-wire': {
    mcu: 'atmega328p',
    variant: 'standard',
    flash: 32_256,
    ram: 2048,
    defines: ['-DSINGLETACT_WIRE'],
    libraries: [wire, path.join(wire, 'utility')],
  },
  nano: { mcu: 'atmega328p', variant: 'eightanaloginputs', flash: 30_720, ram: 2048 },
  mega: { mcu: 'atmega2560', variant: 'mega', flash: 253_952, ram: 8192 },
  leonardo: {
    mcu: 'atmega32u4',
    variant: 'leonardo',
    flash: 28_672,
    ram: 2560,
    defines: ['-DUSB_VID=0x2341', '-DUSB_PID=0x8036', '-DUSB_PRODUCT="Arduino Leonardo"'],
  },
};
const CPP = ['-x', 'c++', '-std=gnu++11', '-fno-exceptions', '-fno-threadsafe-statics'];
const LANGUAGES = {
  '.c': ['-x', 'c', '-std=gnu11'],
  '.S': ['-x', 'assembler-with-cpp'],
  '.cpp': CPP,
  '.ino': [...CPP, '-include', 'Arduino.h'],
};

function run(tool, args) {
  try {
    return execFileSync(tool, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  } catch (error) {
    const remedy = 'On Debian: sudo apt install gcc-avr avr-libc arduino-core-avr';
    throw new Error(
      error.code === 'ENOENT' ? `${tool} is missing. ${remedy}` : `${tool} failed. Its messages are above.`,
      { cause: error },
    );
  }
}

function compileFolder(folder, flags, into) {
  return fs
    .readdirSync(folder)
    .filter((file) => path.extname(file) in LANGUAGES)
    .sort()
    .map((file) => {
      const object = path.join(into, `${path.basename(folder)}-${file}.o`);
      run('avr-gcc', ['-c', ...flags, ...LANGUAGES[path.extname(file)], path.join(folder, file), '-o', object]);
      return object;
    });
}

/** Returns the hex file's path, and the bytes of flash and of RAM that are used, without the stack. */
function buildFirmware(name = 'uno', folder = path.join(root, 'dist', 'firmware'), sketch = SKETCH) {
  if (!Object.hasOwn(BOARDS, name))
    throw new Error(`There is no board "${name}". Choose from: ${Object.keys(BOARDS).join(', ')}.`);
  if (!fs.existsSync(core))
    throw new Error(
      `${platform} holds no Arduino AVR core. Install arduino-core-avr, or set ARDUINO_AVR to the core's folder.`,
    );
  const { mcu, variant, defines = [], libraries = [] } = BOARDS[name];
  const target = [`-mmcu=${mcu}`, '-Os', '-flto'];
  // Debian's core uses DECIMAL_DIG, which its compiler lacks.
  const flags = [
    ...target,
    '-ffunction-sections',
    '-fdata-sections',
    '-DF_CPU=16000000L',
    '-DARDUINO=10819',
    '-DARDUINO_ARCH_AVR',
    '-DDECIMAL_DIG=9',
    ...defines,
    ...[core, ...libraries].map((headers) => `-I${headers}`),
    `-I${path.join(platform, 'variants', variant)}`,
  ];
  const work = fs.mkdtempSync(path.join(os.tmpdir(), 'singletact-firmware-'));
  const [archive, elf, hex] = [
    path.join(work, 'core.a'),
    path.join(work, 'sketch.elf'),
    path.join(folder, `${name}.hex`),
  ];
  try {
    const given = [core, ...libraries].flatMap((one) => compileFolder(one, [...flags, '-w', '-fpermissive'], work));
    run('avr-gcc-ar', ['rcs', archive, ...given]);
    const objects = compileFolder(sketch, [...flags, '-Wall', '-Wextra', '-Werror'], work);
    run('avr-gcc', [
      ...target,
      '-w',
      '-fuse-linker-plugin',
      '-Wl,--gc-sections',
      '-o',
      elf,
      ...objects,
      archive,
      '-lm',
    ]);
    fs.mkdirSync(folder, { recursive: true });
    run('avr-objcopy', ['-O', 'ihex', '-R', '.eeprom', elf, hex]);
    const [text, data, bss] = run('avr-size', [elf]).split('\n')[1].trim().split(/\s+/).map(Number);
    return { hex, flash: text + data, ram: data + bss };
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

if (require.main === module) {
  try {
    for (const name of process.argv.length > 2 ? process.argv.slice(2) : ['uno']) {
      const { hex, flash, ram } = buildFirmware(name);
      console.log(
        `${path.relative(root, hex)}: ${flash} of ${BOARDS[name].flash} bytes of flash, ${ram} of ${BOARDS[name].ram} of RAM`,
      );
    }
  } catch (error) {
    console.error(error.message);
    process.exit(1);
  }
}

module.exports = { BOARDS, buildFirmware, SKETCH };
