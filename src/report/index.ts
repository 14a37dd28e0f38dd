export { plotSvg, type PlotOptions } from './plot.js';
export type { ReportContents } from './contents.js';
export { saveReport } from './save-report.js';
