export { plotSvg, type PlotOptions } from './plot.js';
export { saveReport, type ReportContents } from './save-report.js';
