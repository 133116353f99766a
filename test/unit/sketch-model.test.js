const { describeSketch } = require('../support/sketch/suite');

describe('the model of our sketch', () => describeSketch(() => 'model', 5));
