export { loadGradientResponse } from './load-gradient-response.js';
export { loadMotion, type MotionTiming } from './load-motion.js';
export { loadScan } from './load-scan.js';
export { loadScanner } from './load-scanner.js';
export { saveScan } from './save-scan.js';
export { convert, saveConversion } from './load-seq.js';
