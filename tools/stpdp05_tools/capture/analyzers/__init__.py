"""The binary files of logic analyzers: sigrok, DSView and Saleae."""
