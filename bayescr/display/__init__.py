"""The parts from which designs build their tables and plots."""
