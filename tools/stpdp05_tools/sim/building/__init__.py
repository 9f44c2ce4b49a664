"""Finding a simulator, compiling a design with it, and reading its complaints. It uses `designs`."""
