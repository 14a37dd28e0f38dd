export { loadScan } from './load-scan.js';
export { loadScanner } from './load-scanner.js';
export { saveScan } from './save-scan.js';
