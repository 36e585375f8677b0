// Preloaded into the real command: a worker thread raises SIGTERM after it has made a zlib handle, and is slow to set
// that up. Node aborts the process if the thread is terminated just then.
const { isMainThread } = require('node:worker_threads');

if (!isMainThread) {
  const handles = Object.getPrototypeOf(require('node:zlib').createInflateRaw()._handle);
  const { init } = handles;
  handles.init = function (...args) {
    handles.init = init;
    process.kill(process.pid, 'SIGTERM');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    return init.apply(this, args);
  };
}
