"""The single column: its state, surface layers, forcings, implicit solve and time loop."""
