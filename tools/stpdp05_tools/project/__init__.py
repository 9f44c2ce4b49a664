"""What only a checkout needs: code generation, lint, proofs, mutation and bitstreams."""
