"""The set-up of a measurement: the analyser, the sweep, the calibration and the stack."""
