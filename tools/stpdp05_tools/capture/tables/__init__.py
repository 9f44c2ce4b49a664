"""CSV files from logic analyzers, oscilloscopes and FPGA tools, also after a spreadsheet."""
