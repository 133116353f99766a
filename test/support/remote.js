/** Runs functions in a child process that answers `{id, source, args}` with `{id, result, error}`. */
function remote(child) {
  const waiting = new Map();
  let nextId = 1;
  child.on('message', ({ id, result, error }) => {
    waiting.get(id)?.(result, error);
    waiting.delete(id);
  });
  child.on('exit', () => waiting.forEach((settle) => settle(undefined, 'The process ended.')));
  return (action, ...args) =>
    new Promise((resolve, reject) => {
      waiting.set(nextId, (result, error) => (error ? reject(new Error(error)) : resolve(result)));
      child.send({ id: nextId++, source: `(${action})`, args }, (error) => error && reject(error));
    });
}

function ended(child) {
  return new Promise((resolve) =>
    child.exitCode === null && child.signalCode === null ? child.once('exit', resolve) : resolve(),
  );
}

module.exports = { remote, ended };
