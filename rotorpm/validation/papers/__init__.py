"""The figures of the papers that rotorpm builds on: one module for each, with its `figures`."""
