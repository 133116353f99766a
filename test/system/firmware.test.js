const { compiled } = require('../support/rig/sketches');
const { describeSketch } = require('../support/sketch/suite');

describe('the compiled sketch on an emulated UNO', () => describeSketch(compiled, 10));
