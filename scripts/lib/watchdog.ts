import { Worker } from 'node:worker_threads';

const PROGRAM = `const { parentPort, workerData: seconds } = require('node:worker_threads');
let timer;
parentPort.on('message', (input) => {
  clearTimeout(timer);
  timer = setTimeout(() => {
    require('node:fs').writeSync(2, 'No end after ' + seconds + ' s on ' + JSON.stringify(input) + '\\n');
    process.kill(process.pid, 'SIGKILL');
  }, seconds * 1000);
});`;

/** Call the result with each input. If no next one comes in time, another thread prints it and ends the process. */
export function watchdog(seconds: number): (input: string) => void {
  const worker = new Worker(PROGRAM, { eval: true, workerData: seconds, execArgv: [] });
  worker.unref();
  return (input) => worker.postMessage(input);
}
