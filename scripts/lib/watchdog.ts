import { Worker } from 'node:worker_threads';

const PROGRAM = `const { parentPort, workerData: seconds } = require('node:worker_threads');
let timer;
parentPort.on('message', (input) => {
  clearTimeout(timer);
  timer = setTimeout(() => {
    require('node:fs').writeSync(2, 'Still running after ' + seconds + ' s on ' + JSON.stringify(input) + '\\n');
    process.kill(process.pid, 'SIGKILL');
  }, seconds * 1000);
});`;

/**
 * Detects a hang. Call the result before each input: if the next call is late, a thread prints the input and ends the
 * process.
 */
export function watchdog(seconds: number): (input: string) => void {
  const worker = new Worker(PROGRAM, { eval: true, workerData: seconds, execArgv: [] });
  worker.unref();
  return (input) => worker.postMessage(input);
}
