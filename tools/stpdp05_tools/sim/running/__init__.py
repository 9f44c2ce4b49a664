"""Running cocotb tests on a design, and scoring them. Begin with `launch`. It uses the other two folders."""
